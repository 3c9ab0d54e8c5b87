from graphlib import TopologicalSorter

import grimp

PACKAGES = ("shopfloor", "memetic", "eventlogs", "mining", "cobotshop")


def test_no_files_import_each_other_in_a_circle():
    """The graph has lazy imports and those under TYPE_CHECKING too. A CycleError names the files of a circle."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "memetic.loop" in imports["cobotshop.solving.algorithms"]
    assert set(TopologicalSorter(imports).static_order()) == graph.modules
