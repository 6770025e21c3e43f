"""Run the examples of docs/python.md."""

import doctest
import re
import warnings

from oracles import ROOT

from pose_bridge import PoseBridgeWarning

PAGE = ROOT / "docs/python.md"
NEED_ROS, NEED_PICTURES = "ROS messages", "From pictures"


def sections():
    """Each heading's text, without the fences around its examples."""
    parts = re.split(r"^#+ (.*)$", PAGE.read_text(), flags=re.MULTILINE)[1:]
    texts = (re.sub(r"^```.*$", "", text, flags=re.MULTILINE) for text in parts[1::2])
    return dict(zip(parts[::2], texts, strict=True))


def run_examples(*headings):
    """Run these sections as one session. No example may warn, unless it shows that it does."""
    text = "".join(sections()[heading] for heading in headings)
    examples = doctest.DocTestParser().get_doctest(text, {}, PAGE.name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    with warnings.catch_warnings():
        warnings.simplefilter("error", PoseBridgeWarning)
        failed, tried = doctest.DocTestRunner(verbose=False, optionflags=flags).run(examples)
    assert tried and not failed
