"""The compiled core of the search: a radial plan on arrays, and the moves that change it."""
