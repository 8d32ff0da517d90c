"""Why a curve file is refused."""


class CurveError(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def ambiguous(line: int, cause: str, *examples: str) -> CurveError:
    """A refusal that the option `columns` settles."""
    advice = f"say what each column holds with the option columns, such as {' or '.join(examples)}"
    return CurveError(line, f"{cause}; {advice}")
