"""What a class's name means, in English, Portuguese or Spanish."""

import re

from sebapp.io.files.text import fold
from sebapp.scene import Cover

# Without accents. A plural's ending may follow each, and `*` stands for any ending.
_NOUNS = {
    Cover.CROPLAND: """crop cropland* cultiv* cultura agric* arable farm farmland farming orchard
        vineyard vine grove tree.crop fruit* frut* pivot pivo* fallow paddy rice maize corn wheat
        barley oat sorghum soy* cotton sugar* cane coffee citrus alfalfa bean potato* sunflower
        vegetable almond olive* oliv* grape banana mango oil.palm palm.oil mosaic.of.uses
        lavoura pomar vinh* videira uva cana soja soya milho arroz* algod* cafe* citr* trigo
        feijao dende pousio hort* agropecuari* mosaico.de.usos huert* vined* maiz barbecho
        regadio secano""",
    Cover.GRASSLAND: """grass grassland* pasture* meadow prairie rangeland steppe hay lawn turf
        pasto pastagem pastagens pastiz* pastura campestre graminea gramado prado pradera pradaria
        herbazal estepa estepe pajonal""",
    Cover.SHRUBLAND: """shrub* scrub* bush bushland savan* heath* chaparral thicket sabana cerrado
        caatinga arbust* matorral capoeira""",
    Cover.FOREST: """forest forestry rainforest wood woodland tree mangrove conifer* eucalypt*
        pine floresta florestal mata bosque selva forestal silvicultura reflorest* arvore arbol
        arbolado mangue* manglar eucalipto pinus pinar""",
    Cover.WETLAND: "marsh* swamp* bog fen peat* reed* brejo banhado varzea marisma turbera bofedal",
    Cover.BARE: """bare barren desert* sand dune beach rock* mine mining quarry salt.flat
        sparse.vegetation sparsely.vegetated unvegetated solo suelo desnud* areia areal arena arenal
        duna praia playa roch* roca rocos* afloram* minera* mineria desierto apicum salar""",
    Cover.BUILT: """built* urban* developed city town village settlement residential industrial
        commercial building road impervious artificial.surface airport infra*tru*tur* construid*
        edifica* cidade ciudad pueblo poblado asentamiento estrada rodovia carretera
        solar.farm wind.farm photovoltaic fotovoltaic* parque.eolico""",
    Cover.WATER: """water waterbod* river lake reservoir pond sea ocean* lagoon canal estuar*
        aquaculture agua rio lago lagoa laguna represa acude reservatorio embalse mar a[qc]uicultura
        hidrografia""",
    Cover.SNOW: "snow ice glacier neve nieve gelo hielo geleira glaciar",
    Cover.UNKNOWN: "cloud nuvem nuvens nube unknown unclassified nodata desconhecid* desconocid*",
}
# These decide only where no noun does: a "herbaceous crop" is a crop.
_ADJECTIVES = {
    Cover.CROPLAND: "irrigated irrigad* rainfed sequeiro",
    Cover.GRASSLAND: "herbace* campo",
    Cover.FOREST: "wooded evergreen deciduous broadlea* needlelea* arbore* arboriz*",
    Cover.BARE: "soil exposed expost* moss lichen",
}


def _pattern(words: str) -> re.Pattern[str]:
    spelt = "|".join(words.replace("*", r"\w*").split())
    return re.compile(rf"\b(?:{spelt})(?:e?s)?\b")


_TIERS = [{c: _pattern(words) for c, words in tier.items()} for tier in (_NOUNS, _ADJECTIVES)]
_WETLAND = _pattern("wetland humedal pantan* (?:area|zona)s?.h?umida (?:area|zona)s?.humeda")
_FLOODED = _pattern("flooded floodable alaga* inunda*")
_NO_PLANTS = re.compile(r"\b(non|not?|nao|sem|sin) vegeta")
_DENIED = re.compile(r"\b(non|not?|nao|sem|sin|without) \w+")


def cover_of(name: str) -> Cover:
    """The cover that a name mentions first; `UNKNOWN` if it mentions none."""
    text = re.sub(r"[\W_\d]+", " ", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    if _NO_PLANTS.search(text):
        text += " bare"
    text = _DENIED.sub(" ", text)
    if _WETLAND.search(text):
        return Cover.WETLAND
    cover = Cover.UNKNOWN
    for tier in _TIERS:
        found = {c: match for c, pattern in tier.items() if (match := pattern.search(text))}
        if found:
            cover = min(found, key=lambda c: (found[c].start(), -found[c].end()))
            break
    if _FLOODED.search(text) and cover not in (Cover.FOREST, Cover.CROPLAND, Cover.WATER):
        return Cover.WETLAND
    return cover


def says_no_class(name: str) -> bool:
    """Whether a name stands for missing data, which needs no cover."""
    words = r"(no|not|non|nao|sem|sin) ?(data|dado|dato|observ|classif|clasif)|unknown|unclassified"
    return bool(re.match(words, fold(name).replace("_", " ").replace("-", " ")))
