"""Keeps a user's text as text where Streamlit would read Markdown and Plotly would read HTML."""

import re

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit finds emoji, icons, links and arrows after it has removed the backslashes. Only an invisible
# character inside the sequence stops it.
_REWRITTEN = re.compile(r":(?=\S)|@(?=\w)|(?<=www)(?=\.)|[-<>~](?=[->=])", re.IGNORECASE)
_WORD_JOINER = "\u2060"
_PLOTLY_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


def markdown_text(text: object) -> str:
    """For any label, caption, message, tooltip, button or `st.table` cell."""
    return _PUNCTUATION.sub(r"\\\1", _REWRITTEN.sub(rf"\g<0>{_WORD_JOINER}", one_line(text)))


def plot_text(text: object) -> str:
    """For a title, tick, legend entry, annotation or hover template."""
    return one_line(text).translate(_PLOTLY_ENTITIES)


def one_line(text: object) -> str:
    return " ".join(str(text).split())


def sentence(text: object) -> str:
    """A message that was written to follow a colon, made to stand alone."""
    words = one_line(text)
    return words if words.endswith((".", "?", "!")) else f"{words}."


def capitalised(words: str) -> str:
    """Unlike `str.capitalize`, it leaves the names that follow as they are."""
    return words[:1].upper() + words[1:]
