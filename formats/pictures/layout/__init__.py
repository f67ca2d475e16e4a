"""From what there is to see to a scene of plain shapes, at its printed size."""
