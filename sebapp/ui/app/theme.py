"""Material's colours and sizes, for a served page and a notebook alike."""

_COMPACT = {
    "typography": {"fontSize": 12.5, "button": {"textTransform": "none"}},
    # A label that stays above its box is never cut short by it.
    "components": {
        "MuiInputLabel": {"defaultProps": {"shrink": True}},
        "MuiOutlinedInput": {"defaultProps": {"notched": True}},
        "MuiTooltip": {"styleOverrides": {"tooltip": {"fontSize": 12.5, "fontWeight": 400}}},
    },
}
THEME = {
    "light": {"palette": {"primary": {"main": "#14506b"}}, **_COMPACT},
    # Icon buttons take the default's dark shade.
    "dark": {"palette": {"primary": {"main": "#6fc3e8"}, "default": {"dark": "#ccc"}}, **_COMPACT},
}
