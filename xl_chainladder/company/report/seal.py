"""A report ends with a digest of itself, by which renewing knows that it loses no one's edits."""

import hashlib


def _ending(content: bytes) -> bytes:
    return f"<!-- {hashlib.sha256(content).hexdigest()} -->\n".encode()


def sealed(page: str) -> bytes:
    content = page.encode(errors="replace")
    return content + _ending(content)


def is_sealed(content: bytes) -> bool:
    """
    >>> is_sealed(sealed("<p>1")), is_sealed(sealed("<p>1").replace(b">1", b">2"))
    (True, False)
    """
    return content.endswith(_ending(content[: -len(_ending(b""))]))
