"""Valid files with a few faults, which reach further into a parser than random bytes do."""

import os
import re

from hypothesis import settings
from hypothesis import strategies as st

from sebapp.errors import SebappError

_WORD = re.compile(rb"[\w.:+-]+")
_ODD_WORDS = st.sampled_from(
    [b"", b"0", b"-1", b"1e400", b"1e-320", b"9" * 400, b"nan", b"inf", b"true", b"[]", b"{}",
     b'""', b"x", b"2020-02-30", b"0001-01-01T00:00+14:00", b"24:00", "٣".encode()]
)  # fmt: skip


def examples(count):
    """So many examples, the same on every run. SEBAPP_EXAMPLES=5000 searches further."""
    count = int(os.environ.get("SEBAPP_EXAMPLES", count))
    return settings(max_examples=count, deadline=None, derandomize=True, database=None)


def unless_refused(read, *arguments, **options):
    """What `read` gives, or None if it refuses in words. Any other exception fails the test."""
    try:
        return read(*arguments, **options)
    except SebappError as error:
        assert len(str(error).split()) >= 5, "a refusal names a cause and a remedy"
        return None


@st.composite
def damaged(draw, content):
    """`content` with up to three words, lines or runs of bytes replaced, lost or repeated."""
    random = draw(st.randoms(use_true_random=True))  # evenly over the file, not near its start
    for kind in draw(st.lists(st.sampled_from("wwwlb"), min_size=1, max_size=3)):
        if kind == "b":
            start = random.randint(0, len(content))
            end, new = start + random.choice([0, 1, 30, len(content)]), draw(st.binary(max_size=4))
        elif pieces := list(re.finditer(_WORD if kind == "w" else rb".*\n", content)):
            start, end = random.choice(pieces).span()
            new = draw(
                st.just(random.choice(pieces)[0]) | (_ODD_WORDS if kind == "w" else st.just(b""))
            )
        else:
            continue
        content = content[:start] + new + content[end:]
    return content
