"""This module defines the sheets and columns of a workbook that is marked as format 1.

Stored workbooks keep their meaning only if these tables stay as they are. New names and columns belong in `layout`.
"""

from shopfloor.sheets.page import Column, Page
from shopfloor.shop.shop import SECONDS_PER_UNIT

WORKBOOK_FORMAT = "cobotshop-workbook/1"

ORDER = Column(
    "order",
    "name",
    "order id,order no,order number,order name,work order,production order,job,job id,job no,job number,job name,"
    "auftrag,auftragsnummer,auftragsnr,fertigungsauftrag,part,part no,part number,product,item,artikel,teil",
    "The order's name.",
)
TASK = Column(
    "task",
    "name",
    "task id,task no,task number,task name,operation no,operation number,operation id,op no,operation,operation name,"
    "op,step,step no,process step,activity,vorgangsnummer,vorgangsnr,vorgang,arbeitsgang,arbeitsschritt,avo,aufgabe",
    "The task's name within its order. Give it a row for each workstation that can do it.",
)
WORKSTATION = Column(
    "workstation",
    "name",
    "workstation id,workstation name,machine,machine id,machine no,machine name,work center,work centre,resource,"
    "station,arbeitsplatz,maschine,arbeitsstation,ressource,anlage",
    "The workstation's name.",
)
GROUP = Column(
    "group",
    "name",
    "workstation group,machine group,resource group,gruppe,maschinengruppe,arbeitsplatzgruppe",
    "Workstations that can stand in for each other. A task may name a group in place of a workstation.",
)
TIMES = (
    Column(
        "duration",
        "time",
        "time per piece,duration per piece,piece time,unit time,processing time,process time,run time,cycle time,"
        "production time,operation time,stückzeit,zeit je stück,te,bearbeitungszeit,dauer,time,zeit",
        "The time for one piece.",
    ),
    Column("setup", "time", "setup time,setup duration,rüstzeit,rüsten,tr", "Before each lot. Empty: 0."),
    Column("teardown", "time", "teardown time,desetup time,abrüstzeit,abrüsten", "After each lot. Empty: 0."),
)
_FLAGS = ("yes", "no")
TASK_FIELDS = (
    Column(
        "amount",
        "amount",
        "quantity,qty,pieces,pcs,order quantity,order qty,lot size,batch size,menge,stückzahl,anzahl,losgröße,stück",
        "The number of pieces. Empty: 1.",
    ),
    Column(
        "after",
        "names",
        "predecessors,predecessor,depends on,vorgänger",
        'The tasks that must end first, with commas between, or "none". Empty: the task listed before it.',
    ),
    Column("split", "flag", "splittable,teilbar", "Whether lots may run on several workstations. Empty: no.", _FLAGS),
    Column("min_lot", "amount", "minimum lot,min lot size,mindestlos", "The fewest pieces in a lot. Empty: 1."),
    Column("pausable", "flag", "unterbrechbar", "Whether a lot may rest through downtime. Empty: no.", _FLAGS),
    Column("family", "name", "setup family,familie,rüstfamilie", "A lot needs no setup after one of the same family."),
)
WORKSTATION_FIELDS = (
    Column("capacity", "capacity", "slots,kapazität", 'How many lots fit at once, or "unlimited". Empty: 1.'),
    Column("time_factor", "factor", "zeitfaktor", "Multiplies every time here. Empty: 1."),
    Column(
        "cost_factor",
        "factor",
        "kostenfaktor",
        "The cost of one time unit of work. Empty: 1. If any is given, plans balance cost and makespan.",
    ),
    Column(
        "cobot",
        "choice",
        help="Whether a cobot may stand here; fixed is one that already does. Empty: allowed.",
        choices=("allowed", "never", "fixed"),
    ),
    Column("downtime", "entries", "stillstand,ausfallzeit"),
    Column("shifts", "entries", "schichten"),
    Column("changeovers", "entries", "changeover,changeover time,umrüstzeiten"),
)
ORDER_FIELDS = (
    Column(
        "release",
        "when",
        "release time,release date,earliest start,freigabe",
        "The earliest start, as a time or a date. Empty: 0.",
    ),
    Column(
        "due",
        "when",
        "due date,due time,deadline,termin,liefertermin,fällig",
        "When it should be complete, as a time or a date. Empty: never late.",
    ),
    Column("weight", "factor", help="Multiplies the time by which it is late. Empty: 1."),
)

ROUTING = Page(
    "Routing",
    "routings,tasks,operations,arbeitsplan,arbeitspläne",
    (ORDER, TASK, WORKSTATION, GROUP, TIMES[0], TASK_FIELDS[0], *TIMES[1:], *TASK_FIELDS[1:]),
)
WORKSTATIONS = Page(
    "Workstations",
    "workstation,machines,resources,work centers,work centres,arbeitsplätze,maschinen",
    (WORKSTATION._replace(synonyms=f"{WORKSTATION.synonyms},id,name"), GROUP, *WORKSTATION_FIELDS),
)
ORDERS = Page("Orders", "order,jobs,aufträge", (ORDER._replace(synonyms=f"{ORDER.synonyms},id,name"), *ORDER_FIELDS))
SETTINGS = Page(
    "Settings",
    "einstellungen",
    (
        Column("name", "name", help="A title for the shop."),
        Column("start", "moment", help="The date and time of time 0, such as 2030-01-31T06:00:00."),
        Column(
            "time_unit",
            "choice",
            "zeiteinheit",
            "The unit of the plan, and of each column whose header names none.",
            tuple(SECONDS_PER_UNIT),
        ),
        Column("cobots", "number", help="How many cobots to place. Empty: 0."),
        Column("cobot_factor", "factor", help="Multiplies every time where a cobot stands. Empty: 0.7."),
        Column(
            "permutation",
            "flag",
            help="Whether all workstations take the orders in one sequence. Empty: no.",
            choices=_FLAGS,
        ),
        Column("format", "name", help="The version of this layout. Leave it as it is."),
    ),
)
HELP = Page("Help", "hilfe")

_WHERE = WORKSTATION._replace(help="A workstation, or a group for all of its workstations.")
_FROM, _TO = "start,begin,start time,start date,von,beginn", "end,until,end time,end date,bis,ende"
SCHEDULES = {
    "downtime": Page(
        "Downtime",
        "downtimes,maintenance,stillstand,stillstände,ausfallzeiten,wartung",
        (
            _WHERE,
            Column("from", "when", _FROM, "When it stops, as a time or a date."),
            Column("to", "when", _TO, "When it can work again."),
        ),
    ),
    "shifts": Page(
        "Shifts",
        "schichten",
        (
            _WHERE,
            Column("days", "name", "day,weekdays,weekday,tage,wochentage", "Such as Mon-Fri, or Mon, Wed, Sat."),
            Column("from", "clock", _FROM, "When the shift begins, such as 06:00. Shifts need the setting start."),
            Column("to", "clock", _TO, "When it ends; an earlier time is on the next day."),
        ),
    ),
    "changeovers": Page(
        "Changeovers",
        "rüstmatrix",
        (
            _WHERE,
            Column("from", "name", "from family,previous,previous family,von", "The family of the lot before."),
            Column("to", "name", "to family,next,next family,nach", "The family of the next lot."),
            Column(
                "setup",
                "time",
                f"{TIMES[1].synonyms},changeover,changeover time,time,duration,zeit",
                "In place of the next task's own setup.",
            ),
        ),
    ),
}
"""This gives, by the workstation's field, the sheet with a row for each of its entries."""
