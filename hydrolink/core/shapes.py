"""The shapes of conduits, by the names that the result tables give them."""

OPEN_SHAPES = (
    *("rectangular_open", "trapezoidal", "triangular"),
    *("parabolic", "power", "irregular", "street"),
)
SHAPES = (
    *OPEN_SHAPES,
    *("circular", "egg", "rectangular", "force_main", "dummy", "filled_circular", "custom"),
    *("rect_triangular", "rect_round", "modbaskethandle", "baskethandle", "arch", "horseshoe"),
    *("horiz_ellipse", "vert_ellipse", "gothic", "catenary", "semielliptical", "semicircular"),
)
