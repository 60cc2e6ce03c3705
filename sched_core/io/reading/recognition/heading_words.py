"""The words of planners' headings, each under the ideas that it stands for.

English first, then German, French and Spanish without accents. A word also stands for itself, and
a plural for its singular. Words that are written apart or together (`work centre`) are one here.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from sched_core.model.clock import UNITS

_IDEAS = {
    # Things
    "product": "prod finishedgood finishedproduct enditem fg model variant produkt erzeugnis "
    "produit producto",
    "part": "pn sku article art partno stockcode stockitem workpiece artikel teil sachnummer "
    "referencia articulo pieza",
    "material": "matl mat rawmaterial ingredient matnr matiere",
    "component": "comp child subpart subitem komponente bauteil composant componente hijo",
    "parent": "baugruppe padre",
    "assembly": "assy assemble assembling montage assemblage montaje",
    "job": "jobs",
    "order": "so wo mo po ord workorder salesorder auftrag auftrags bestellung commande pedido "
    "orden",
    "customer": "cust client soldto shipto buyer kunde kunden cliente",
    "stage": "workcenter workcentre wc workctr wrkctr arbpl station workstation machinegroup "
    "resourcegroup machinepool arbeitsplatz maschinengruppe poste postedecharge centrodetrabajo",
    "department": "dept area cell section abteilung atelier seccion",
    "machine": "mach mc resource equipment asset maschine maschinen anlage maquina",
    "step": "seq sequence position pos schritt folge reihenfolge etape secuencia paso",
    "operation": "op oper opr opn task activity process arbeitsgang vorgang ag operacion",
    "shift": "schicht equipe turno",
    "level": "lvl lev depth ebene stufe niveau nivel",
    # Amounts
    "quantity": "qty quant qnty amount volume menge stuckzahl quantite qte cantidad",
    "count": "numberof noof nrof numof howmany parallel identical anzahl nombrede numerode",
    "piece": "pc pcs unit each ea stk stuck pz uds unidad unidades pieza",
    "demand": "ordered requirement forecast bedarf demande demanda",
    "open": "remaining outstanding balance backlog offen offene rest restante pendiente",
    "stock": "onhand instock inventory soh oh qoh unrestricted opening initial bestand lager "
    "existencia existencias inventario",
    "available": "avail free verfugbar disponible",
    "incoming": "onorder intransit inbound zugang",
    "usage": "used consumption verbrauch",
    "lot": "batch block sublot los lote",
    "load": "cavity cavities charge",
    "pack": "multiple box carton packing",
    "speed": "efficiency eff effectiveness performance productivity oee leistungsgrad "
    "wirkungsgrad nutzungsgrad zeitgrad effizienz rendement efficacite eficiencia rendimiento",
    "rate": "output throughput ausbringung cadence",
    "weight": "penalty importance",
    "minimum": "min smallest",
    "maximum": "max most largest limit",
    # Times
    "time": "duration dur zeit dauer temps duree tiempo duracion",
    "run": "running processing process proc cycle ct machining production operating smv sam "
    "bearbeitung bearbeitungs lauf takt zyklus te ciclo proceso usinage",
    "labour": "labor man",
    "setup": "changeover preparation prep makeready setting rust rusten tr reglage preparacion",
    "wait": "waiting cooling cool cure curing drying move transport transit delay lag warte "
    "liege attente espera",
    "maintenance": "pm service wartung wartungs mantenimiento",
    "aging": "ageing deterioration wear",
    "date": "dt datetime datum fecha",
    "due": "deadline termin fallig falligkeit echeance delai vencimiento plazo",
    "promised": "promise confirmed committed commit",
    "delivery": "deliver ship shipping shipment dispatch despatch liefer lieferung livraison "
    "entrega",
    "required": "req requested request need needed wanted want target wunsch",
    "release": "released ready earliest notbefore freigabe",
    "arrival": "arrive arrives arriving eta expected receipt eingang arrivee llegada",
    "start": "from begin beginning opens von ab beginn anfang debut inicio desde",
    "end": "to until till finish stop closes completion bis ende fin hasta",
    "day": "weekday workday dayofweek tag tage wochentag wochentage jour dia",
    "down": "downtime outage breakdown shutdown unavailable stoppage ausfall stillstand",
    "holiday": "closed nonworking feiertag ferie festivo",
    "break": "lunch pause",
    # Words that add nothing to what a column is
    "id": "no nr num number code ref reference key nummer numero codigo n",
    "name": "bezeichnung nom nombre",
    "description": "desc descr text designation beschreibung descripcion libelle",
    "filler": "the of in on at by for de du d del la le std standard planned plan plant nominal "
    "est estimated estimate avg average mean default optional s vorgabe soll",
    "per": "pro je par por",
    # Words that make a heading something that no plan needs
    "foreign": "cost price value revenue margin eur usd gbp type family class category status "
    "actual real lead queue safety reorder scrap yield reject defect shipped delivered done "
    "completed produced received reserved allocated expiry expiration created creation entry "
    "updated modified effective valid comment note remark operator employee worker crew supplier "
    "vendor location warehouse bin power energy slack idle teardown cleanup overtime tool "
    "predecessor successor next previous prev variance deviation dev late lateness kosten preis",
}
# Known only as themselves.
_PLAIN = (
    "item line group type size total base uom factor level capacity status state source make buy "
    "procurement bought purchased purchase sales work working eligible allowed alternative can "
    "transfer buffer storage split splitting mode rule timing after reason cause priority percent "
    "tardiness gross net current is or hundred thousand dozen kg g t lb lbs measure raw sub "
    "length route routing"
)
_SHORTEST_PIECE = 2


def _tags() -> dict[str, frozenset[str]]:
    tags: dict[str, set[str]] = defaultdict(set)
    for idea, spellings in _IDEAS.items():
        for word in (idea, *spellings.split()):
            tags[word] |= {idea, word}
    for word in _PLAIN.split():
        tags[word].add(word)
    for word in UNITS:
        tags[word] |= {word, "timeunit"}
    for word in [word for word in tags if len(word) > 2 and f"{word}s" not in tags]:
        tags[f"{word}s"] = tags[word] | {f"{word}s"}
    tags["days"].add("day")
    return {word: frozenset(own) for word, own in tags.items()}


TAGS = _tags()


def known_words(words: Iterable[str]) -> list[str]:
    """The words as `TAGS` has them: `work centre` as one, `setuptime` as two."""
    found, rest = list[str](), list(words)
    while rest:
        length = next((n for n in (3, 2) if _is_phrase(rest[:n], n)), 1)
        word, rest = "".join(rest[:length]), rest[length:]
        found += _pieces(word, 3) or [word]
    return found


def _is_phrase(words: list[str], length: int) -> bool:
    """`UoM` is one word, but `time s` is no plural."""
    is_joined = len(words) == length and "".join(words) in TAGS
    return is_joined and (min(map(len, words)) > 1 or words[0] not in TAGS)


@lru_cache(maxsize=4_096)
def _pieces(word: str, most: int) -> tuple[str, ...]:
    if word in TAGS:
        return (word,)
    for cut in range(min(len(word) - _SHORTEST_PIECE, 20), _SHORTEST_PIECE, -1) if most > 1 else ():
        if word[:cut] in TAGS and (rest := _pieces(word[cut:], most - 1)):
            return word[:cut], *rest
    return ()
