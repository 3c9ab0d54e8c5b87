"""This module defines the places that every cell has beside its workstations.

Regions count from 1, at the input and output.
"""

INPUT, OUTPUT = "I", "O"


def buffer_name(source: int, target: int) -> str:
    """Return the place where a part waits on its way from one region to the next."""
    return f"B{source}{target}" if max(source, target) < 10 else f"B{source}_{target}"


def fixed_spots(regions: int) -> dict[str, str]:
    """Return each such place's spot. The output is at the input, and a buffer's two places are side by side."""
    spots = {INPUT: INPUT, OUTPUT: INPUT}
    for region in range(1, regions):
        inward = buffer_name(region, region + 1)
        spots |= {inward: inward, buffer_name(region + 1, region): inward}
    return spots


def doors(region: int, regions: int) -> list[str]:
    """Return the spots at which parts enter and leave a region."""
    outer = INPUT if region == 1 else buffer_name(region - 1, region)
    return [outer] if region == regions else [outer, buffer_name(region, region + 1)]
