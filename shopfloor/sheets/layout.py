"""This module defines the sheets and columns of every table that is not marked as a workbook of format 1.

Finding, reading, writing and the help sheet all follow these tables. A column with a help text is written into
workbooks; the others are only read. Names are compared without their units, so "run" also stands for "Run (min/pc)".
The short names in capitals are SAP's fields, and others come from Odoo and ERPNext.
"""

from shopfloor.sheets import layout_1
from shopfloor.sheets.page import Column, Page
from shopfloor.shop.variation import DISTRIBUTIONS

WORKBOOK_FORMAT = "cobotshop-workbook/2"

PIN_ROLES = ("pinned_workstation", "pinned_start")

_FLAGS = ("yes", "no")
_OLD = {each.role: each for page in (layout_1.ROUTING, layout_1.WORKSTATIONS, layout_1.ORDERS) for each in page.columns}


def _numbered(nouns: str) -> str:
    """Return each noun alone, and as the header of its number or code."""
    endings = ("", " id", " no", " nr", " number", " num", " code", "nummer", "snummer", "snr", " name")
    return ",".join(noun + ending for noun in nouns.split(",") for ending in endings)


_ORDER = Column(
    "order",
    "name",
    _numbered("order,manufacturing order,work order,production order,job,works order,shop order,prod order,wo,mo")
    + f",{_numbered('auftrag,fertigungsauftrag,produktionsauftrag,werkstattauftrag,fa')},AUFNR",
    "The order's name.",
)
_PRODUCT = Column(
    "product",
    "name",
    _numbered("part,product,item,artikel,teil,teile,material,article,produkt,sach,sku")
    + ",item to manufacture,production item,finished product,pn,MATNR,PLNBEZ,bill of material,bom,bom no,erzeugnis",
    "The product whose routing this is.",
)
_MACHINES = _numbered("workstation,machine,maschine")
_CENTRES = _numbered("work center,work centre,arbeitsplatz") + ",work ctr,wc,ARBPL"
_WORKSTATION = _OLD["workstation"]._replace(
    synonyms=f"{_MACHINES},{_CENTRES},{_numbered('resource,station,equipment')},{_OLD['workstation'].synonyms}"
)
_GROUP = _OLD["group"].also(f"workstation type,work center group,work centre group,{_CENTRES}")
_AMOUNT = Column(
    "amount",
    "amount",
    "open quantity,open qty,remaining quantity,remaining qty,qty remaining,qty open,restmenge,offene menge,"
    "quantity,qty,pieces,pcs,order quantity,order qty,qty to manufacture,quantity to produce,qty to produce,"
    "qty ordered,quantity ordered,ordered qty,work order qty,wo qty,job qty,planned quantity,planned qty,"
    "target quantity,target qty,total quantity,total qty,total order quantity,operation quantity,operation qty,op qty,"
    "product qty,required qty,qty required,for quantity,menge,auftragsmenge,sollmenge,gesamtmenge,vorgangsmenge,"
    "bestellmenge,stückzahl,anzahl,stück,stk,units,GAMNG,MGVRG,PSMNG,lot size,lot qty,losgröße",
    "The number of pieces. Empty: 1.",
)
_STATUS = Column("status", "name", "state,order status,operation status,system status,systemstatus,zustand")
_ORDER_FIELDS = (
    _OLD["release"].also(
        "released,order release,earliest start date,material available,available from,ready date,freigabedatum,"
        "freigabetermin,frühester start,basic start date,bas start date,eckstarttermin,eckstart,GSTRP"
    ),
    _OLD["due"].also(
        "due on,due by,date due,delivery date,delivery,promised date,promise date,required date,date required,"
        "need date,need by,ship date,requested date,expected delivery date,date deadline,commitment date,lieferdatum,"
        "fälligkeit,fälligkeitsdatum,fällig am,endtermin,wunschtermin,kundentermin,basic finish date,basic fin date,"
        "eckendtermin,eckende,GLTRP",
        "When it should be complete. A date alone means the end of that day. Empty: never late.",
    ),
    Column(
        "priority", "name", "prio,order priority,urgency,priorität,dringlichkeit,APRIO", "low, normal, high, urgent"
    ),
    _OLD["weight"].also("order weight,gewichtung", "In place of a priority: multiplies the lateness. Empty: 1."),
)
_OUTSIDE = Column(
    "outside",
    "flag",
    "external,subcontracted,subcontract,is subcontracted,outsourced,outside process,extern,fremd,fremdbearbeitung,"
    "fremdfertigung,fremdvergabe",
    "Whether this is a supplier, whose time is no work of yours. Empty: no.",
    _FLAGS,
)
_WORKSTATION_FIELDS = (
    Column(
        "shifts",
        "shifts",
        "number of shifts,no of shifts,shifts per day,shift count,shift pattern,shift model,schichten,"
        "anzahl schichten,schichtanzahl,schichten pro tag,schichtmodell",
        'How many of the shifts it works, or their names, or "always". Empty: all of them.',
    ),
    Column(
        "rate",
        "money",
        "hourly rate,hour rate,net hour rate,machine rate,machine hour rate,cost rate,hourly cost,"
        "costs hour,stundensatz,maschinenstundensatz,kostensatz",
        "The cost of an hour of work. If any is given, plans weigh cost too.",
    ),
    _OLD["capacity"].also("job capacity,production capacity,parallel jobs"),
    _OLD["cobot"],
    _OUTSIDE,
    _OLD["time_factor"],
    _OLD["cost_factor"].also("", "In place of a rate: the cost of one time unit of work."),
    Column("cobot_factor", "factor", "cobot time factor,cobotfaktor", "In place of the setting, here."),
    Column("cobot_setup_factor", "factor", "cobot rüstfaktor", "The same for setups. Empty: the cobot factor."),
    Column(
        "cobot_tends",
        "flag",
        "tends,cobot tending,machine tending,cobot bedient,cobot bestückt",
        "Whether a cobot here frees the operator after each setup. Empty: only if there are cobot shifts.",
        _FLAGS,
    ),
    Column(
        "cobot_shifts",
        "shifts",
        "cobot shift,cobot hours,cobot schichten,cobot schicht",
        'The further shifts through which a cobot that tends goes on, or "always".',
    ),
    Column(
        "mtbf",
        "time",
        "mean time between failures,mean time between failure,mean time to failure,mttf,mittlerer ausfallabstand",
        "The mean working time between two failures. Empty: it never fails.",
    ),
    Column(
        "mttr",
        "time",
        "mean time to repair,mean repair time,mittlere reparaturzeit,mittlere reparaturdauer",
        "The mean time that a repair takes, in working hours.",
    ),
    Column("efficiency", "number", "time efficiency,leistungsgrad,zeitgrad"),
    Column("daily_hours", "time", "hours per day"),
    _OLD["downtime"],
    _OLD["changeovers"],
)
_VARIATION = Column(
    "variation",
    "text",
    "cv,coefficient of variation,time variation,variability,scatter,variationskoeffizient,streuung",
    "How real times scatter: their standard deviation over their mean, such as 0.3 or 30%.",
)
_DISTRIBUTION = Column(
    "distribution", "text", "verteilung", "The shape of that scatter. Empty: lognormal.", DISTRIBUTIONS
)
_PEOPLE = _numbered("operator,worker,employee,mitarbeiter,werker,bediener")
_TOOLS = _numbered("tool,fixture,jig,mould,mold,werkzeug,vorrichtung") + ",tools,tooling,fertigungshilfsmittel"
_NEEDS = (
    Column(
        "operator",
        "needs",
        f"{_PEOPLE},skill,skills,required skill,skill required,operator skill,qualification,qualifikation",
        'The skill or the operator needed throughout, with + between several, or "none".',
    ),
    Column(
        "crew",
        "needs",
        "operators,workers,crew size,manning,number of operators,no of operators,operators needed,operators required,"
        "number of workers,anzahl bediener,anzahl mitarbeiter,personalbedarf,besetzung",
    ),
    Column(
        "setter",
        "needs",
        "setters,setup operator,setup worker,setup skill,setup by,einrichter,rüster",
        "The skill or the operator needed for the setup only.",
    ),
    Column("tool", "needs", _TOOLS, "The tool, or the kind of tool, needed throughout, with + between several."),
)
NEED_ROLES = tuple(column.role for column in _NEEDS)

ROUTING = Page(
    "Routing",
    f"{layout_1.ROUTING.synonyms},routes,steps,arbeitsgänge,vorgänge,PLPO,AFVC",
    (
        _PRODUCT,
        _ORDER._replace(help="Only for an order with a routing of its own, in place of the product."),
        Column(
            "step",
            "name",
            "operation no,operation number,op no,step no,step number,op nr,op num,op number,operation nr,oper no,"
            "vorgangsnummer,vorgangsnr,arbeitsgangnummer,arbeitsgangnr,ag nr,VORNR,sequence,seq,sequence no,seq no,"
            "sequence number,sequence id,op seq,oper seq,operation seq,operation sequence,routing step,step order,"
            "operation order,task order,reihenfolge,arbeitsfolge,afo,folge,schritt,position,pos",
            "Tasks follow each other by these numbers. Empty: by their rows.",
        ),
        _OLD["task"].also(
            "operations,operation/activity,oper,opac,ag,step name,op name,process,operation code,tätigkeit,work order",
            "The task's name. Give it a row for each workstation that can do it.",
        ),
        Column(
            "text",
            "name",
            "operation short text,operation description,op description,operation text,task description,"
            "step description,kurztext vorgang,vorgangskurztext,vorgangstext,kurztext,LTXA1",
        ),
        _WORKSTATION._replace(help="The workstation that can do it."),
        _GROUP._replace(help="In place of a workstation: any workstation of this group."),
        _OLD["setup"].also(
            "setup per lot,setting time,make ready,preparation time,prep time,rüst,rüstdauer,einrichtzeit,VGW01"
        ),
        _OLD["duration"].also(
            "run,running time,machine time,machining time,cycle,op time,processing,std time,standard time,"
            "std run time,standard run time,std run,planned time,planned duration,estimated time,est time,"
            "manual duration,default duration,time cycle manual,expected duration,duration expected,laufzeit,"
            "maschinenzeit,zykluszeit,taktzeit,vorgabezeit,fertigungszeit,einzelzeit,bearbeiten,bearbeitung,VGW02,"
            "labor time,labour time,labor,labour,personalzeit,VGW03,total time,total duration,total,gesamtzeit",
            "The time for one piece, or for one batch.",
        ),
        Column(
            "lead_time",
            "time",
            "lead,outside lead time,supplier lead time,subcontract lead time,external lead time,outside time,"
            "outside,turnaround,planned delivery time,lieferzeit,planlieferzeit,durchlaufzeit,PLIFZ",
            "In place of a duration: the time that a supplier takes for the whole lot.",
        ),
        _OLD["teardown"].also("cleanup time,cleanup,cleaning time,reinigungszeit"),
        Column("fixed_time", "flag", "fixe zeit", "Whether the duration is for the whole lot. Empty: no.", _FLAGS),
        Column(
            "batch",
            "amount",
            "batch size,batch qty,batch quantity,pieces per batch,pieces per cycle,parts per cycle,pcs per cycle,"
            "cavities,chargengröße,stück pro charge",
            "How many pieces are made at once, in one duration. Empty: 1.",
        ),
        _AMOUNT._replace(help="Only where the tasks of an order differ in their pieces."),
        _OLD["after"],
        _OLD["split"],
        _OLD["min_lot"],
        _OLD["pausable"].also("", "Whether a lot may rest outside shifts and in downtime. Empty: yes, with shifts."),
        _OLD["family"],
        Column(
            "wait",
            "time",
            "wait before,wait time,waiting time,waiting,wartezeit",
            "The least time between the end of the tasks before it and its start, as for transport or cooling.",
        ),
        Column(
            "pinned_workstation",
            "name",
            "pin workstation,pinned machine,pinned on,fixierte maschine",
            "The workstation that must do it, of those that can. Only in a row that names its order.",
        ),
        Column(
            "pinned_start",
            "when",
            "pin start,pinned at,fixierter start",
            "When it must start, as a time or a date. Only in a row that names its order.",
        ),
        Column("wait_after", "time", "wait time after,liegezeit"),
        _VARIATION._replace(help=f"{_VARIATION.help} Empty: as its workstation."),
        _DISTRIBUTION,
        *_NEEDS,
        Column("option", "name", help="Tells apart the rows of a task that have the same workstation and needs."),
        Column("base", "factor", "base quantity,base qty,per,per qty,time basis,basismenge,bezugsmenge,BMSCH"),
        Column("speed", "speed", "pieces per hour,pph,uph"),
        Column(
            "alternatives", "names", "alternative workcenters,alternative machines,alternative machine,ausweichmaschine"
        ),
        Column("supplier", "name", "vendor,subcontractor,lieferant"),
        _STATUS,
        # A CSV file has no further sheets, so its rows may describe their workstation and their order too.
        *(column._replace(help="") for column in (*_WORKSTATION_FIELDS, *_ORDER_FIELDS)),
    ),
    required=("order|product", "task|step|text", "duration|speed", "workstation|group"),
)
ORDERS = Page(
    "Orders",
    f"{layout_1.ORDERS.synonyms},work orders,production orders,manufacturing orders,order book,demand,backlog,"
    "fertigungsaufträge,auftragsliste,auftragsbestand,AFKO",
    (
        _ORDER.also("reference,referenz,id,name,sales order,kundenauftrag"),
        _PRODUCT._replace(help="What it makes. The order takes this product's routing."),
        _AMOUNT,
        _ORDER_FIELDS[0].also(
            "start date,start,planned start date,planned start,scheduled date,starttermin,startdatum"
        ),
        _ORDER_FIELDS[1].also("finish date,end date,planned end date,enddatum"),
        *_ORDER_FIELDS[2:],
        _STATUS,
    ),
    required=("order|product",),
    telling=("amount|due|release",),
)
WORKSTATIONS = Page(
    "Workstations",
    f"{layout_1.WORKSTATIONS.synonyms},machine,work center,work centre,equipment,maschinenpark,anlagen,CRHD",
    (
        _WORKSTATION.also("id,name"),
        _GROUP,
        *(each.also("cost,costs,satz,kosten") if each.role == "rate" else each for each in _WORKSTATION_FIELDS),
        _NEEDS[0]._replace(help=f"{_NEEDS[0].help} Empty: one whose skill is this workstation or its group."),
        *_NEEDS[1:],
        _VARIATION._replace(help=f"{_VARIATION.help} Empty: as the setting."),
        _DISTRIBUTION,
        Column("shift", "shifts", "schicht"),
        Column(
            "count",
            "amount",
            "number of machines,no of machines,machines,machine count,quantity,qty,units,anzahl,anzahl maschinen",
        ),
    ),
    required=("workstation",),
    telling=("group|shifts|rate|capacity|cost_factor|count|daily_hours|mtbf",),
)
_WHERE = _WORKSTATION._replace(help="A workstation, or a group for all of its workstations. Empty: all.").also("group")
_WHO, _WHAT = Column("operator", "name", _PEOPLE), Column("tool", "name", _TOOLS)
_SHIFTS, _DOWNTIME = layout_1.SCHEDULES["shifts"], layout_1.SCHEDULES["downtime"]
SHIFTS = Page(
    "Shifts",
    "shift,shift times,shift plan,shift calendar,working hours,schichten,schichtplan,schichtzeiten,arbeitszeiten",
    (
        Column("shift", "name", f"{_numbered('shift,schicht')},name", "The shift's name or number."),
        _SHIFTS.column("days")._replace(kind="days").also("working days,day of week,tag,wochentag,arbeitstage"),
        _SHIFTS.column("from").also("work from,shift start,starts,anfang,schichtbeginn"),
        _SHIFTS.column("to").also("work to,shift end,ends,finish,schichtende"),
        _WHERE._replace(help=""),
        Column("break", "time", "breaks,break time,pause,pausen,pausenzeit"),
        _WHO,
    ),
    required=("from", "to"),
    telling=("days|shift",),
)
HOLIDAYS = Page(
    "Holidays",
    "holiday,public holidays,bank holidays,holiday list,closed days,closures,non working days,feiertage,"
    "betriebsferien,betriebsurlaub,schließtage",
    (
        Column(
            "date",
            "moment",
            "holiday date,datum,from,start,start date,von,day,tag,holiday,feiertag",
            "A day on which no shift begins.",
        ),
        _DOWNTIME.column("to")._replace(kind="moment", help=""),
        Column("name", "name", "holiday,holiday name,description,occasion,reason,feiertag,bezeichnung,anlass"),
        _WHO,
    ),
    required=("date",),
)
DOWNTIME = _DOWNTIME._replace(
    columns=(
        _WHERE,
        _DOWNTIME.column("from").also("date,datum"),
        _DOWNTIME.column("to").also("", "When it can work again. A date alone means the end of that day."),
        _WHO,
        _WHAT,
    ),
    required=("from",),
)
CHANGEOVERS = layout_1.SCHEDULES["changeovers"]._replace(required=("workstation", "from", "to", "setup"))
_RESOURCE_FIELDS = (
    Column(
        "count",
        "amount",
        "headcount,number of operators,number of workers,crew size,capacity,quantity,qty,units,copies,anzahl,bestand",
        "How many there are of these. Empty: 1.",
    ),
    WORKSTATIONS.column("rate").also(
        "wage,hourly wage,labor rate,labour rate,stundenlohn,lohn", "The cost of an hour in which a lot holds one."
    ),
    WORKSTATIONS.column("cost_factor"),
    Column(
        "downtime",
        "entries",
        "absent,absence,absences,away,vacation,leave,holiday,holidays,days off,unavailable,abwesend,abwesenheit,"
        "abwesenheiten,urlaub,maintenance,wartung",
    ),
    Column("absent_from", "when", "absence from,vacation from,leave from,holiday from,abwesend von,urlaub von"),
    Column("absent_to", "when", "absent until,absence to,vacation to,leave to,holiday to,abwesend bis,urlaub bis"),
    *(SHIFTS.column(role)._replace(help="") for role in ("days", "from", "to", "break")),
    Column("active", "flag", "aktiv"),
)
_OWN_SHIFT = Column(
    "shift",
    "shifts",
    f"{_numbered('shift,schicht')},shifts,schichten,working hours,arbeitszeit",
    'The name or number of each shift that is worked, or "always". Empty: all of them.',
)
OPERATORS = Page(
    "Operators",
    "operator,workers,worker,staff,employees,people,personnel,crews,workforce,skills,skill matrix,skills matrix,"
    "qualifications,mitarbeiter,personal,werker,bediener,qualifikationen,qualifikationsmatrix",
    (
        _WHO.also("operators,workers,name,person,crew,personalnummer,personalnr,id", "The name of a worker or a crew."),
        Column(
            "skills",
            "names",
            "skill,qualifications,qualification,qualified for,can operate,trained on,groups,machines,workstations,"
            "work centers,work centres,qualifikationen,qualifikation,fähigkeiten,kenntnisse,maschinen,arbeitsplätze,"
            f"group,{_MACHINES},{_CENTRES}",
            "The workstations, groups or other skills that this operator can work, with commas between.",
        ),
        _OWN_SHIFT,
        *_RESOURCE_FIELDS,
    ),
    required=("operator|skills",),
)
TOOLS = Page(
    "Tools",
    "tool,tooling,fixtures,jigs,moulds,molds,werkzeuge,vorrichtungen,fertigungshilfsmittel",
    (
        _WHAT.also("name,id", "The name of a tool."),
        Column("kind", "names", "kinds,type,tool type,group,groups,art,typ,gruppe", "Tools of a kind can swap."),
        _OWN_SHIFT._replace(help=""),
        *_RESOURCE_FIELDS,
    ),
    required=("tool",),
)
ABSENCES = Page(
    "Absences",
    "absence,vacation,vacations,leave,time off,abwesenheiten,abwesenheit,urlaub,urlaubsplan,fehlzeiten",
    (
        _WHO.also("name,person", "An operator or a tool."),
        _WHAT,
        DOWNTIME.column("from")._replace(help="When the absence begins, as a time or a date."),
        DOWNTIME.column("to")._replace(help="When it ends. A date alone means the end of that day."),
    ),
    required=("operator|tool", "from"),
)
CAPACITY = Page(
    "Capacity changes",
    "capacity steps,capacity profile,kapazitätsverlauf,kapazitätsänderungen",
    (
        _WORKSTATION._replace(help="A workstation whose capacity changes."),
        _WHO._replace(help="In place of a workstation: a crew or a tool whose count changes."),
        _WHAT,
        DOWNTIME.column("from").also("valid from,ab,gültig ab", "When it changes, as a time or a date."),
        DOWNTIME.column("to")._replace(help=""),
        Column("capacity", "amount", "slots,units,count,kapazität,anzahl", "How many there are from then on."),
    ),
    required=("workstation|operator|tool", "from", "capacity"),
)

PAGES = (ROUTING, ORDERS, WORKSTATIONS, OPERATORS, TOOLS, SHIFTS, HOLIDAYS, DOWNTIME, ABSENCES, CHANGEOVERS, CAPACITY)
"""These pages are read, and written in this sequence."""

SETTINGS = layout_1.SETTINGS._replace(
    columns=(
        *(
            column.also("start date,plan start,planning start,startdatum,planungsbeginn")
            if column.role == "start"
            else column
            for column in layout_1.SETTINGS.columns[:-1]
        ),
        Column("timezone", "name", "zone,zeitzone", "Such as Europe/Vienna: shifts then follow daylight saving."),
        Column("currency", "name", "währung", "Of the rates, such as EUR."),
        Column("objective", "name", "ziel", "What plans aim at, such as makespan. Empty: the due dates, if any."),
        Column("resolution", "number", "", "The step to which a lot's times are rounded, in the time unit."),
        _VARIATION,
        _DISTRIBUTION,
        layout_1.SETTINGS.column("format"),
    )
)
