import gzip
import io
import zipfile
from decimal import Decimal

import pytest

from shopfloor.errors import InputError
from shopfloor.formats import UnreadWarning, read_problem
from shopfloor.formats.archives import check_zip, read_bytes
from shopfloor.formats.xml import stream_xml

TASK = "<Task><Id>{}</Id><ProductionTime>5</ProductionTime><WorkgroupShould>G</WorkgroupShould>{}</Task>\n"
XML = f"""<?xml version="1.0" encoding="utf-8"?>
<Data xmlns="urn:shop"><Workstations>
<Workstation><ID>Säge</ID><WorkstationGroup>G</WorkstationGroup><CostFactor>0,8</CostFactor>
<Capacity>3</Capacity><CapacityTyp>1</CapacityTyp></Workstation>
<workstation><Name>Oven</Name><Capacity>3</Capacity><CapacityType>4</CapacityType></workstation>
<Workstation><Id>Yard</Id><CapacityType>2</CapacityType></Workstation></Workstations>
<Order><Name>A</Name><Tasks>
{TASK.format(10, "<PreviousWorksteps/>")}{TASK.format(1, "<Amount>4</Amount><DeSetupTime>2</DeSetupTime>")}
{TASK.format(2, "<PreviousWorksteps>1</PreviousWorksteps>")}{TASK.format(3, "<PreviousWorksteps>1</PreviousWorksteps>")}
</Tasks></Order></Data>
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "shop").write_bytes(text.encode(encoding))
        return read_problem(tmp_path / "shop")

    return read


def test_kinasts_xml(read):
    shop = read(XML)
    assert [(one.id, one.capacity) for one in shop.workstations] == [("Säge", 3), ("Oven", 1), ("Yard", "unlimited")]
    assert shop.workstations[0].cost_factor == Decimal("0.8")
    assert shop.orders[0].predecessors() == {"10": ("2", "3"), "1": (), "2": ("1",), "3": ("1",)}
    assert (shop.orders[0].tasks[1].amount, shop.orders[0].tasks[1].times()) == (4, (0, 5, 2))


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-1"])
def test_xml_in_its_declared_encoding(read, encoding):
    assert read(XML.replace("utf-8", encoding), encoding) == read(XML)


def test_unknown_elements_are_reported(read):
    with pytest.warns(UnreadWarning, match="Order/Customer"):
        read(XML.replace("<Tasks>", "<Customer>B</Customer><Tasks>"))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("</Data>", "", "cut off"),
        (">5<", ">soon<", 'order "A", task "10", element ProductionTime'),
        ("Type>4", "Type>3", "capacity type 3"),
        ("<Data ", '<!DOCTYPE Data [<!ENTITY a "b">]><Data ', "entities"),
        ("<Data ", '<!DOCTYPE Data [<!ENTITY a SYSTEM "other.txt">]><Data ', "entities"),
    ],
)
def test_bad_xml_is_refused(read, old, new, words):
    with pytest.raises(InputError, match=words):
        read(XML.replace(old, new))


def test_a_stream_expands_no_entity_in_an_attribute():
    seen = []
    with pytest.raises(InputError, match="entities"):
        stream_xml(io.BytesIO(b'<!DOCTYPE l [<!ENTITY a "b">]><l k="&a;"/>'), lambda *tag: seen.append(tag), str)
    assert not seen


def test_archives_stop_at_the_limit(tmp_path):
    path, data = tmp_path / "packed", b"0" * 5000
    path.write_bytes(gzip.compress(data))
    assert read_bytes(path, limit=5000) == data
    with pytest.raises(InputError, match="unpacks to more than"):
        read_bytes(path, limit=4999)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a", data)
    assert check_zip(path.read_bytes(), limit=5000) == ["a"]
    with pytest.raises(InputError, match="unpacks to more than"):
        check_zip(path.read_bytes(), limit=4999)
