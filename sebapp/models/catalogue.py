"""The models. A new one is a module with a `MODEL`, and a row here."""

from sebapp.models import empirical, safer, sebal, ssebi

MODELS = {
    model.name: model
    for model in (
        sebal.MODEL,
        ssebi.MODEL,
        safer.MODEL,
        empirical.MODEL,
    )
}
