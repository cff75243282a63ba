"""Values and comments as dataset.toml and a study's JSON5 write them."""

import json
import re
import textwrap
import unicodedata


def written(value: object) -> str:
    """As both TOML and, tables apart, JSON5 write it."""
    if isinstance(value, dict):
        return "{ " + ", ".join(setting(name, one) for name, one in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(written, value)) + "]"
    # Escaped, a separate accent in a file's name is not composed when the dataset is read.
    return "".join(
        json.dumps(character)[1:-1] if unicodedata.combining(character) else character
        for character in json.dumps(value, ensure_ascii=False)
    ).replace("\x7f", "\\u007f")


def setting(name: str, value: object) -> str:
    bare = re.fullmatch(r"[\w-]+", name, re.ASCII)
    return f"{name if bare else written(name)} = {written(value)}"


def comment(text: str, mark: str = "# ") -> list[str]:
    """A `key = value` within it is kept on one line, so that it can be copied."""
    plain = re.sub(r"[\x00-\x1f\x7f\u2028\u2029]", " ", text)
    settings = r'\w+ = (\{[^{}]*\}|\[[^][]*\]|"[^"]*"|\w+)'
    held = re.sub(settings, lambda found: found[0].replace(" ", "\0"), plain)
    lines = textwrap.wrap(
        held,
        98,
        initial_indent=mark,
        subsequent_indent=mark,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]
