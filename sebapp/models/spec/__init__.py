"""What a model, a method and a shared setting are. Nothing here names a model."""
