"""The words that column names are made of, and what each one means.

English, Portuguese and Spanish, with the commonest of German, French, Italian and Dutch.
"""

# A meaning, or several joined by '+', and its words. `other` is anything that is never read.
_WORDS = {
    "temp": "temp temps tmp temperature temperatura temperatur temperatuur bulb bulbo",
    "air": "air ar aire aria luft ambient ambiente amb outdoor outside exterior externa external "
    "atmospheric atmosferica atmosferico atm dry seco",
    "temp+air": "taact airt",
    "temp+max": "tmmx tasmax",
    "temp+min": "tmmn tasmin",
    "humidity": "hum huma humi humid humidity humedad umi umid umidade umidita humidite feuchte "
    "feuchtigkeit vochtigheid rhum relh havg",
    "humidity+max": "rmax",
    "humidity+min": "rmin",
    "relative": "rel relative relativa relatieve",
    "specific": "specific especifica spec",
    "specific+humidity": "sph qv qair huss",
    "absolute": "absolute absoluta abs",
    "dew": "dew dewp dewpt dwp dwpt dpt dp td orvalho rocio taupunkt rosee",
    "vapour": "vap vapr vapor vapour dampfdruck",
    "deficit": "deficit def",
    "vapour+pressure+deficit": "vpd dpv vpdef",
    "pressure": "pres press pressure pressao presion pression pressione druck patm "
    "psurf psfc pact baro barom barometer barometric barometrica",
    "wind": "wind winds wnd vento viento vent",
    "speed": "speed spd vel velocity velocidad velocidade velocita vitesse geschwindigkeit "
    "snelheid",
    "wind+speed": "wspd wsp wdsp awnd",
    "run": "run recorrido percurso",
    "east": "east eastward zonal",
    "north": "north northward meridional",
    "component": "component comp componente",
    "radiation": "rad radiation radiacao radiacion radiazione irradiance irradiancia irradiation "
    "irrad radiative strahl strahlung straling rayonnement",
    "solar": "solar solare slr shortwave srad swd ghi atot ssrd rsds pyranometer",
    "sun": "sol sun",
    "global": "global glob globale",
    "short": "short curta corta",
    "long": "long longa larga",
    "wave": "wave onda",
    "longwave": "lw lwd longwave strd rlds",
    "in": "in inc incoming incident incidente dn down downward downwards downwell downwelling",
    "out": "out outgoing up upward upwell upwelling",
    "reflected": "reflected refletida reflejada refl",
    "net": "net neta liquida saldo",
    "net+radiation": "rnet",
    "direct": "direct direta directa beam",
    "diffuse": "diffuse dif diff difusa dhi",
    "et": "et evapotranspiration evapotranspiracao evapotranspiracion",
    "et+actual": "eta",
    "et+reference": "eto etos etpmon",
    "et+reference+tall": "etrs",
    "etp": "etp",
    "reference": "ref reference referencia fao asce penman monteith",
    "grass": "grass relva",
    "tall": "tall alfalfa",
    "rain": "rain rainfall precip precipitation precipitacao precipitacion precipitazione prcp "
    "chuva lluvia niederschlag pluie pioggia neerslag",
    "latent": "latent latente",
    "sensible": "sensible sensivel",
    "heat": "heat calor",
    "flux": "flux fluxo flujo density energy",
    "soil": "soil solo suelo ground boden bodem terreno",
    "soil+heat": "shf",
    "sunshine": "sunshine ssh bss sunhours insolacao insolacion heliofania brilho ensoleillement "
    "sonnenscheindauer",
    "duration": "hours hrs horas duration duracao duracion bright",
    "cm": "cm",
    "surface": "surface superficie sfc sur surf",
    "level": "level nivel",
    "max": "max maximum maxima maximo massima hi high highest peak",
    "min": "min minimum minima minimo lo low lowest",
    "actual": "act actual real",
    "plain": "mean avg ave average med media medio moy mittel ins inst instant instantaneous "
    "hour hora hourly daily horaria horario diaria diario sum tot total obs observed measured "
    "value of the at and de do da del no en em el ao la point pt pto ponto punto station estacao "
    "estacion stn sensor cup horizontal filled mds smp all turbulent calibrated",
    "sonic": "sonic",
    "sky": "sky",
    "water": "water agua",
    "saturation": "sat saturation saturated saturacao saturacion",
    "crop": "crop",
    "potential": "pot potential potencial",
    "storage": "storage strg",
    "other": "wet umido humedo panel cpu logger internal box enclosure cabinet body case module "
    "canopy leaf skin road snow globe black apparent feels feel like chill index indoor "
    "inside interior interna room cnr idl batt battery volt voltage ts dir direction "
    "direcao direccion richtung wd wdir bearing azimuth gust gusts raj rajada rajadas "
    "rafaga rafagas racha rachas boe height star ustar friction vertical std sd stdev "
    "stddev dev sigma variance var cov qc fqc flag flg quality err error unc "
    "uncertainty count samples num tmx tmn diag par ppfd uv uvi lux dni normal tilted "
    "poa toa extraterrestrial terrestrial clear clearsky rso zenith angle elevation "
    "time tempo sea msl slp mslp mar reduzida reduced qnh "
    "altimeter raw moisture range amplitude "
    "anomaly trend tendency change delta gradient virtual ratio albedo pan forecast "
    "cloud clouds cover source ir irt skt visibility atmosphere gas signal strength missing",
}

# Symbols mean this only where nothing else in the name says otherwise.
_SYMBOLS = {
    "temp+air": "ta tas tar",
    "temp+max": "tx",
    "temp+min": "tn",
    "humidity": "rh ur hr",
    "vapour+pressure": "ea vp",
    "pressure": "pa bp ps",
    "wind+speed": "ws vv uz ff wv",
    "solar": "sw rs rg sr",
    "net+radiation": "rn",
    "longwave": "rl",
    "latent+heat": "le qle",
    "sensible+heat": "hs qh",
    "soil+heat": "qg",
    "et+reference+tall": "etr",
    "rain": "pp ppt prec",
    **{letter: letter for letter in "taughvwsl"},
}


def _by_word(table: dict[str, str]) -> dict[str, frozenset[str]]:
    return {w: frozenset(key.split("+")) for key, words in table.items() for w in words.split()}


WORDS, SYMBOLS = _by_word(_WORDS), _by_word(_SYMBOLS)
