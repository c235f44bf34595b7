"""The Learn tab: predict, set the controls, and see."""

from sebapp.ui.learn.tab import LearnTab

__all__ = ["LearnTab"]
