"""Code that several families of built-in patterns share, and that is not public.

- `dish_curves`: the curves of F.699, F.1245, S.465, S.1428 and Appendix 7, which others reuse.
- `masks`: helpers for the regulators' masks, such as choosing a band and a class.
- `aperture`: the efficiency and minimum-gain parameters of aperture antennas.
- `keywords`: everyday search words that several patterns share.
- `sources`: descriptions of sources that several patterns cite.

The building blocks that any plugin may use are in `sidelobe.toolkit`.
"""
