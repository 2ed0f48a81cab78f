import io

import pytest

import symbolic_balance as sb


@pytest.fixture(scope="session")
def read():
    """Read text or bytes as if from a file with no name to go by."""

    def run(content, **options):
        data = content.encode() if isinstance(content, str) else content
        return sb.read(io.BytesIO(data), **options)

    return run


@pytest.fixture(scope="session")
def ties():
    """The entries that are not zero, by the labels of their row and column."""

    def of(matrix):
        labels = matrix.labels
        rows = enumerate(matrix.tolist())
        return {(labels[i], labels[j]): x for i, row in rows for j, x in enumerate(row) if x}

    return of


@pytest.fixture(scope="session")
def noted():
    return lambda matrix, words: any(words in note for note in matrix.notes)


@pytest.fixture(scope="session")
def spelled(ties):
    """The ties as text, such as 'a>b:2 b>c:-1', in alphabetical order."""
    return lambda matrix: " ".join(sorted(f"{a}>{b}:{x}" for (a, b), x in ties(matrix).items()))


@pytest.fixture(scope="session")
def written():
    """The bytes that a function writes to a file."""

    def by(write):
        stream = io.BytesIO()
        write(stream)
        return stream.getvalue()

    return by
