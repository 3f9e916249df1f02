"""The paper's worked examples, as data. A number in square brackets is boxed in print."""

import re


def _rows(text: str, offset: int = 0) -> list[tuple[int, ...]]:
    """Rows end at commas and line ends; a boxed x becomes x + offset."""
    return [
        tuple(int(word.strip("[]")) + offset * word.startswith("[") for word in row.split())
        for row in re.split("[,\n]", text.strip())
    ]


# Example 1, on the points 1 … 6 and a, b, c = 7, 8, 9.
FACTORS_OF_K6 = [
    _rows(factor)
    for factor in (
        "1 2, 3 4, 5 6",
        "1 4, 2 6, 3 5",
        "1 6, 2 3, 4 5",
        "2 4, 1 5, 3 6",
        "1 3, 2 5, 4 6",
    )
]
TRIPLES_ON_9 = _rows("7 1 2, 7 3 4, 7 5 6, 8 1 4, 8 2 6, 8 3 5, 9 1 6, 9 2 3, 9 4 5")

_RECTANGLE_16 = """
      7   5 [5] [4] [3] [2]   3   1
      6 [4] [3] [2] [1]   4   2   0
    [3] [2] [1] [0]   5   3   1   7
    [1] [0] [7]   6   4   2   0 [2]
    [7] [6]   7   5   3   1 [1] [0]
    [5]   0   6   4   2 [0] [7] [6]
      1   7   5   3 [7] [6] [5] [4]
      0   6   4 [6] [5] [4] [3]   2
"""
_RECTANGLE_17 = """
      7   5 [5] [4] [3] [2]   3   1   4
      6 [4] [3] [2] [1]   4   2   0   5
    [3] [2] [1] [0]   5   3   1   7   6
    [1] [0] [7]   6   4   2   0 [2]   7
    [7] [6]   7   5   3   1 [1] [0]   0
    [5]   0   6   4   2 [0] [7] [6]   1
      1   7   5   3 [7] [6] [5] [4]   2
      0   6   4 [6] [5] [4] [3]   2   3
"""
_RECTANGLE_20 = """
      9   7   4   2 [7]   8   6 [4]   3   1
      8   5   3 [6]   9   7 [3]   4   2   0
      6   4 [5]   0   8 [2]   5   3   1   9
      5 [4]   1   9 [1]   6   4   2   0   7
    [3]   2   0 [0]   7   5   3   1   8   6
      3   1 [9]   8   6   4   2   9   7 [2]
      2 [8]   9   7   5   3   0   8 [1]   4
    [7]   0   8   6   4   1   9 [0]   5   3
      1   9   7   5   2   0 [9]   6   4 [6]
      0   8   6   3   1 [8]   7   5 [5]   2
"""
RECTANGLES = {
    16: _rows(_RECTANGLE_16, 8),
    17: _rows(_RECTANGLE_17, 8),
    20: _rows(_RECTANGLE_20, 10),
}

_TRIPLES_ON_16 = """
    0 7 [0], 1 6 [0], 0 5 [1], 6 7 [1], 4 7 [2], 5 6 [2], 3 6 [3], 4 5 [3]
    2 5 [4], 3 4 [4], 1 4 [5], 2 3 [5], 0 3 [6], 1 2 [6], 0 1 [7], 2 7 [7]
    0 [2] [5], 0 [3] [4], 1 [1] [4], 1 [2] [3], 2 [0] [3], 2 [1] [2], 3 [0] [1], 3 [2] [7]
    4 [0] [7], 4 [1] [6], 5 [0] [5], 5 [6] [7], 6 [4] [7], 6 [5] [6], 7 [3] [6], 7 [4] [5]
"""
TRIPLES_ON_16 = _rows(_TRIPLES_ON_16, 8)

_ZERO_SUMS_ON_12 = """
    0 1 11, 0 3 9, 0 5 7, 1 2 9, 1 4 7, 1 5 6, 1 3 8, 2 3 7
    3 4 5, 3 10 11, 4 9 11, 5 8 11, 5 9 10, 6 7 11, 7 8 9
"""
ZERO_SUMS_ON_12 = _rows(_ZERO_SUMS_ON_12)
MISSED_PAIRS_ON_12 = _rows("1 10, 2 5, 2 11, 3 6, 6 9, 7 10")

# Example 2: the blocks added to one pair of groups; here brackets mark the second group.
_ADDED_QUADRUPLES = """
    0 1 [0] [1], 0 1 [2] [3], 2 3 [0] [1], 2 3 [2] [3]
    0 2 [0] [2], 0 2 [1] [3], 1 3 [0] [2], 1 3 [1] [3]
    0 3 [0] [3], 0 3 [1] [2], 1 2 [0] [3], 1 2 [1] [2]
"""
ADDED_QUADRUPLES = _rows(_ADDED_QUADRUPLES, 4)
