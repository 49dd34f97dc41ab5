"""Reference costs of the benchmark cases, by folder name."""

BEST_KNOWN: dict[str, float] = {
    "node23": 170_967.5,
    "node24": 5_974_911.1,
    "node33": 364_265.1,
    "node54": 3_320_950.8,
    "node54mv": 8_590_079.1,
    "node136": 731_376.7,
    "node138": 4_221_792.2,
    "node417": 2_859_519.9,
}
PROVED = ("node23", "node24", "node33", "node54")

# The costs above are rounded to one decimal.
ROUNDING = 0.05
