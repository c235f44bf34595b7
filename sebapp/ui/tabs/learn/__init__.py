"""The Learn tab: predict, set the controls, and see."""

from sebapp.ui.tabs.learn.tab import LearnTab

__all__ = ["LearnTab"]
