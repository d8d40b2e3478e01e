"""The optional parts. feeledger is installed from its source, never by name from an index."""


def how_to_install(extra: str) -> str:
    from_git = f"pip install 'feeledger[{extra}] @ git+URL'"
    return f"Run pip install '.[{extra}]' in a checkout, or {from_git}"
