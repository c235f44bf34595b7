"""Why a pixel is masked or limited, and whether a whole map is plausible."""
