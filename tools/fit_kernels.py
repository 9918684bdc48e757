"""Derive the coefficients in cpp/src/simd/functions.hpp. Needs mpmath."""

import mpmath as mp

mp.mp.dps = 50
LARGEST_ARGUMENT = 36  # the normal density is flushed to zero before this


def mills(d: mp.mpf) -> mp.mpf:
    return mp.ncdf(-d) / mp.npdf(d)


def fit_mills(degree: int, points: int = 120, sweeps: int = 12) -> tuple[list[mp.mpf], list[mp.mpf], mp.mpf]:
    """Rational fit of Mills' ratio by reweighted least squares.

    The relative error is weighted by 1 / (1 + d^2)^2: the density damps it far out.
    """
    shrunk = [(1 - mp.cospi(mp.mpf(i) / (points - 1))) / 2 * 0.9 for i in range(points)]
    grid = [LARGEST_ARGUMENT / 9 * s / (1 - s) for s in shrunk]
    exact = [mills(d) for d in grid]
    weight = [1 / (m * (1 + d * d) ** 2) for d, m in zip(grid, exact, strict=True)]
    bottom = [mp.mpf(1)]
    for _ in range(sweeps):
        rows, sides = [], []
        for d, m, w in zip(grid, exact, weight, strict=True):
            scale = w / mp.polyval(bottom, d)
            rows.append([scale * d**k for k in range(degree + 1)] + [-scale * m * d**k for k in range(1, degree + 2)])
            sides.append(scale * m)
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix(sides))[0])
        top, bottom = solution[degree::-1], [*solution[:degree:-1], mp.mpf(1)]
    errors = [
        w * abs(mp.polyval(top, d) / mp.polyval(bottom, d) - m) for d, m, w in zip(grid, exact, weight, strict=True)
    ]
    return top, bottom, max(errors)


def show(name: str, coefficients: list[mp.mpf]) -> None:
    print(f"{name} = {{{', '.join(repr(float(c)) for c in coefficients)}}};")


def main() -> None:
    top, bottom, error = fit_mills(7)
    print(f"// Mills' ratio, weighted relative error {mp.nstr(error, 2)}")
    show("kMillsTop", top)
    show("kMillsBottom", bottom)
    coefficients, error = mp.chebyfit(mp.exp, [-mp.ln2 / 2, mp.ln2 / 2], 11, error=True)
    print(f"// exp on [-ln 2 / 2, ln 2 / 2], error {mp.nstr(error, 2)}")
    show("kExp", coefficients)


if __name__ == "__main__":
    main()
