"""Instances: what there is to solve, and the ways to add to it."""

from functools import partial

from workbench.pages.instances import browsing, fetching, generating, uploading
from workbench.widgets.layout import show_tabs


def render() -> None:
    show_tabs(
        browsing.TAB_KEY,
        {
            browsing.TAB: browsing.render,
            "Upload enrolments": uploading.render,
            "Generate": generating.render,
            "Toronto set": partial(fetching.render, "toronto"),
            "ITC2007 set": partial(fetching.render, "itc2007"),
        },
    )
