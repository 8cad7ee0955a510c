"""English names of materials that the database files under a chemical formula."""

from __future__ import annotations

_NAMES = """
Ag: silver; Al: aluminium, aluminum; Ar: argon; Au: gold; B: boron; Be: beryllium; Bi: bismuth;
C: carbon; Ca: calcium; Ce: cerium; Co: cobalt; Cr: chromium, chrome; Cs: caesium, cesium;
Cu: copper; D2: deuterium; Er: erbium; Eu: europium; Fe: iron; Ge: germanium; H2: hydrogen;
He: helium; Hf: hafnium; Hg: mercury; Ho: holmium; In: indium; Ir: iridium; K: potassium;
Kr: krypton; Li: lithium; Lu: lutetium; Mg: magnesium; Mn: manganese; Mo: molybdenum;
N2: nitrogen; Na: sodium; Nb: niobium; Ne: neon; Ni: nickel; O2: oxygen; Os: osmium; Pb: lead;
Pd: palladium; Pr: praseodymium; Pt: platinum; Rb: rubidium; Re: rhenium; Rh: rhodium;
Ru: ruthenium; Sc: scandium; Se: selenium; Si: silicon; Sn: tin; Sr: strontium; Ta: tantalum;
Te: tellurium; Ti: titanium; Tm: thulium; V: vanadium; W: tungsten; Xe: xenon; Yb: ytterbium;
Zn: zinc; Zr: zirconium;
AgBr: silver bromide; AgCl: silver chloride;
Al2O3: alumina, sapphire, aluminium oxide, aluminum oxide;
AlAs: aluminium arsenide, aluminum arsenide; AlN: aluminium nitride, aluminum nitride;
As2S3: arsenic trisulfide; B4C: boron carbide; BN: boron nitride, hBN; BaB2O4: BBO, barium borate;
BaF2: barium fluoride; BaTiO3: barium titanate, BTO; Bi2Se3: bismuth selenide;
Bi2Te3: bismuth telluride; CO: carbon monoxide; CO2: carbon dioxide; CS2: carbon disulfide;
CaCO3: calcite, calcium carbonate; CaF2: calcium fluoride, fluorite; CdS: cadmium sulfide;
CdSe: cadmium selenide; CdTe: cadmium telluride; Cu2O: copper oxide, cuprous oxide;
CuO: copper oxide, cupric oxide; Fe2O3: hematite, iron oxide; Fe3O4: magnetite, iron oxide;
GaAs: gallium arsenide; GaN: gallium nitride; GaP: gallium phosphide; GaSb: gallium antimonide;
Ge2Sb2Te5: GST; GeO2: germania, germanium dioxide; H2O: water; HfO2: hafnia, hafnium oxide;
InAs: indium arsenide; InP: indium phosphide; InSb: indium antimonide; KBr: potassium bromide;
KCl: potassium chloride; KH2PO4: KDP; KTiOPO4: KTP; LiB3O5: LBO; LiF: lithium fluoride;
LiNbO3: lithium niobate; LiTaO3: lithium tantalate; MgAl2O4: spinel; MgF2: magnesium fluoride;
MgO: magnesia, magnesium oxide; MoO3: molybdenum trioxide; MoS2: molybdenum disulfide;
MoSe2: molybdenum diselenide; NH3: ammonia; NaCl: sodium chloride, salt;
Nb2O5: niobia, niobium pentoxide; PbS: lead sulfide; PbSe: lead selenide; PbTe: lead telluride;
Si3N4: silicon nitride, SiN; SiC: silicon carbide; SiO: silicon monoxide;
SiO2: silica, fused silica, quartz, silicon dioxide, silicon oxide;
SrTiO3: strontium titanate, STO; Ta2O5: tantala, tantalum pentoxide; TiC: titanium carbide;
TiN: titanium nitride; TiO2: titania, titanium dioxide, titanium oxide; VO2: vanadium dioxide;
WO3: tungsten trioxide; WS2: tungsten disulfide; WSe2: tungsten diselenide;
Y2O3: yttria, yttrium oxide; Y3Al5O12: YAG; ZnO: zinc oxide; ZnS: zinc sulfide;
ZnSe: zinc selenide; ZnTe: zinc telluride; ZrO2: zirconia, zirconium dioxide;
Al-ZnO: AZO; AlAs-GaAs: AlGaAs; CH3NH3PbI3: MAPI, MAPbI3, perovskite;
CH3NH3PbBr3: MAPbBr3, perovskite; CsPbBr3: perovskite; Cu-Zn: brass; GaAs-InAs: InGaAs;
GaP-InP: InGaP; In2O3-SnO2: ITO, indium tin oxide; Kapton: polyimide; Ni-Fe: permalloy;
Si-Ge: SiGe, silicon germanium; ZrO2-Y2O3: YSZ; Microchem_SU8_2000: SU-8; Microchem_SU8_3000: SU-8;
dimethyl_sulfoxide: DMSO; poly_methyl_methacrylate: PMMA, acrylic; polydimethylsiloxane: PDMS;
polyethylene_terephthalate: PET; polyvinil_chloride: PVC; polyvinyl_alcohol: PVA
"""

COMMON_NAMES = {
    book.strip(): tuple(names.strip().lower().split(", "))
    for book, names in (item.split(":") for item in _NAMES.split(";"))
}
"""The lower-case names of each book of the database that has any."""
