//! Every heading that we understand: the canonical columns, and labs' own words for them.

use crate::units::{Dimension, Unit};

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    Mode,
    Transmitter,
    Antenna,
    Chain,
    Mimo,
    GainSource,
    DutyBasis,
    /// The earlier document that a row came from.
    Source,
    Maker,
    Model,
    AntennaType,
    /// The unit of the column before it.
    Unit,
    Channel,
    Frequency,
    FrequencyHigh,
    Power,
    /// A declared maximum.
    TuneUp,
    /// A declared nominal power, to which the tolerance adds.
    Target,
    Tolerance,
    Eirp,
    Erp,
    Strength,
    MeasuringDistance,
    Gain,
    Loss,
    Duty,
    Chains,
    Streams,
    Distance,
    Sar,
    Diameter,
    Efficiency,
    // From here on, results that an earlier calculation printed. Only an audit looks at them.
    Density,
    Electric,
    Limit,
    Ratio,
    MinDistance,
    Result,
    Ignored,
}

use Dimension as D;
use Field as F;

impl Field {
    /// The dimensions that its unit may have, the usual one first. A label has none.
    pub fn dimensions(self) -> &'static [Dimension] {
        match self {
            F::Frequency | F::FrequencyHigh => &[D::Frequency],
            F::Power | F::TuneUp | F::Target | F::Eirp | F::Erp => &[D::Power],
            F::Tolerance => &[D::Level, D::Share, D::Power],
            F::Strength | F::Electric => &[D::Field],
            F::MeasuringDistance | F::Distance | F::Diameter | F::MinDistance => &[D::Length],
            F::Gain => &[D::Gain, D::Level],
            F::Loss => &[D::Level],
            F::Duty | F::Efficiency | F::Ratio => &[D::Share],
            F::Chains | F::Streams => &[D::Count],
            F::Sar => &[D::Sar],
            F::Density => &[D::Density],
            F::Limit | F::Result => &[D::Density, D::Power, D::Field, D::Sar],
            _ => &[],
        }
    }

    pub fn is_quantity(self) -> bool {
        !self.dimensions().is_empty()
    }

    /// Whether it is a power before the antenna, measured or declared.
    pub fn is_conducted(self) -> bool {
        matches!(self, F::Power | F::TuneUp | F::Target)
    }

    /// Whether it says how much a transmitter puts out.
    pub fn is_output(self) -> bool {
        self.is_conducted() || matches!(self, F::Eirp | F::Erp | F::Strength)
    }

    /// Whether a calculation uses it.
    pub fn is_input(self) -> bool {
        self < F::Density && self != F::Channel
    }

    pub fn title(self) -> &'static str {
        TITLES
            .iter()
            .find(|(field, _)| *field == self)
            .map_or("printed result", |(_, title)| title)
    }
}

#[rustfmt::skip]
const TITLES: &[(Field, &str)] = &[
    (F::Mode, "mode"), (F::Transmitter, "transmitter"), (F::Antenna, "antenna"), (F::Chain, "chain"), (F::Mimo, "MIMO"),
    (F::GainSource, "gain source"), (F::DutyBasis, "duty cycle basis"), (F::Source, "source"), (F::Maker, "maker"),
    (F::Model, "model"), (F::AntennaType, "antenna type"), (F::Unit, "unit"), (F::Frequency, "frequency"),
    (F::FrequencyHigh, "upper frequency"), (F::Power, "conducted power"), (F::TuneUp, "tune-up maximum"),
    (F::Target, "nominal power"), (F::Tolerance, "tolerance"), (F::Eirp, "EIRP"), (F::Erp, "ERP"),
    (F::Strength, "field strength"), (F::MeasuringDistance, "measuring distance"), (F::Gain, "antenna gain"),
    (F::Loss, "loss"), (F::Duty, "duty cycle"), (F::Chains, "number of chains"), (F::Streams, "spatial streams"),
    (F::Distance, "distance"), (F::Sar, "measured SAR"), (F::Diameter, "dish diameter"), (F::Efficiency, "efficiency"),
];

/// Each canonical column, with the symbol of its unit.
#[rustfmt::skip]
const CANONICAL: &[(&str, Field, &str)] = &[
    ("mode", F::Mode, ""), ("transmitter", F::Transmitter, ""),
    ("frequency_mhz", F::Frequency, "MHz"), ("frequency_high_mhz", F::FrequencyHigh, "MHz"),
    ("frequency_ghz", F::Frequency, "GHz"), ("frequency_khz", F::Frequency, "kHz"),
    ("power_dbm", F::Power, "dBm"), ("power_mw", F::Power, "mW"), ("power_w", F::Power, "W"),
    ("eirp_dbm", F::Eirp, "dBm"), ("eirp_mw", F::Eirp, "mW"), ("erp_dbm", F::Erp, "dBm"), ("erp_mw", F::Erp, "mW"),
    ("field_dbuv_m", F::Strength, "dBuV/m"), ("field_distance_m", F::MeasuringDistance, "m"),
    ("tune_up_dbm", F::TuneUp, "dBm"), ("tolerance_db", F::Tolerance, "dB"),
    ("gain_dbi", F::Gain, "dBi"), ("gain_dbd", F::Gain, "dBd"), ("gain_linear", F::Gain, "linear"),
    ("antenna", F::Antenna, ""), ("loss_db", F::Loss, "dB"), ("duty_percent", F::Duty, "%"),
    ("duty_fraction", F::Duty, "fraction"), ("chains", F::Chains, ""), ("chain", F::Chain, ""), ("mimo", F::Mimo, ""),
    ("streams", F::Streams, ""), ("distance_cm", F::Distance, "cm"), ("distance_mm", F::Distance, "mm"),
    ("distance_m", F::Distance, "m"), ("sar_w_kg", F::Sar, "W/kg"), ("diameter_m", F::Diameter, "m"),
    ("efficiency_percent", F::Efficiency, "%"), ("gain_source", F::GainSource, ""), ("duty_basis", F::DutyBasis, ""),
    ("source", F::Source, ""), ("maker", F::Maker, ""), ("model", F::Model, ""), ("antenna_type", F::AntennaType, ""),
    ("ignore", F::Ignored, ""),
];

pub fn canonical_names() -> impl Iterator<Item = &'static str> {
    CANONICAL.iter().map(|(name, ..)| *name)
}

pub fn canonical(name: &str) -> Option<(Field, Option<Unit>)> {
    CANONICAL
        .iter()
        .find(|(known, ..)| *known == name)
        .map(|(_, field, unit)| (*field, Unit::named(unit)))
}

pub fn canonical_name(field: Field, unit: Option<Unit>) -> Option<&'static str> {
    let unit = unit.filter(|&unit| unit != Unit::COUNT);
    CANONICAL
        .iter()
        .find(|(_, known, symbol)| *known == field && Unit::named(symbol) == unit)
        .map(|(name, ..)| *name)
}

/// Words that mean something else in a list of antennas.
pub const ANTENNA_WORDS: &[(Field, &str)] = &[
    (
        F::GainSource,
        "source|datasheet|data sheet|document|reference|report|quelle|datenblatt|来源|规格书",
    ),
    (
        F::Maker,
        "maker|manufacture*|vendor|brand|supplier|*hersteller|制造商|厂家|厂商",
    ),
    (F::Model, "model*|part|p n|型号"),
    (F::AntennaType, "type|*typ|bauform|类型"),
    (F::Antenna, "id|key|name|no|编号"),
];

/// Labs' words, in lower case, with `ae` for `ä`. The first entry that fits a heading and its unit wins.
/// A phrase matches whole words, unless `*` opens an end; `=` makes it the whole heading; CJK matches anywhere.
pub const WORDS: &[(Field, &str)] = &[
    (F::Frequency, "tx rx freq*"),
    (
        F::GainSource,
        "gain source|source of gain|source of the gain|datasheet|data sheet|datenblatt|增益来源",
    ),
    (
        F::DutyBasis,
        "duty basis|duty cycle basis|duty source|basis of duty*",
    ),
    (
        F::Ignored,
        "spectral|psd|*bandwidth|bw|obw|margin|spurious|setting|settings|index|drift|temperature|voltage|\
                  supply|uncertainty|consumption|noise|verdict|papr|par|to average|offset|error|deviation|stability|\
                  sensitivity|reflected|return loss|path loss|space loss|rueckfluss*|freiraum*|回波|路径损耗|\
                  rx|receive*|power class|dc power|dc input|trp|total radiated|\
spacing|*bandbreite|*einstellung|spannung|\
                  带宽|频宽|谱密度|余量|裕量|设置|设定|温度|电压|结论|判定",
    ),
    (
        F::Duty,
        "duty|dutycycle|rapport cyclique|tastverhaeltnis|tastgrad|einschaltdauer|占空比|佔空比|工作周期|デューティ|듀티",
    ),
    (
        F::Ratio,
        "of limit|of the limit|to limit|of mpe|mpe ratio|exposure ratio|=ratio|ratios|比值|比率",
    ),
    (
        F::Limit,
        "*limit*|threshold*|allowed|allowable|permissible|permitted|reference level*|pth|*grenzwert*|\
                限值|限制|极限|阈值",
    ),
    (F::Density, "density|densities|densite|pd|=s|*dichte|密度"),
    (F::Sar, "sar"),
    (
        F::MinDistance,
        "safe|safety|compliance|compliant|mpe distance|calculated distance|required distance|\
                      sicherheitsabstand|安全距离",
    ),
    (
        F::MeasuringDistance,
        "measurement distance|measuring distance|field distance|messabstand|messentfernung|测量距离",
    ),
    (F::Diameter, "diameter|*durchmesser|直径|口径"),
    (
        F::Efficiency,
        "aperture efficiency|dish efficiency|flaechenwirkungsgrad",
    ),
    (
        F::Distance,
        "distance|separation|dist|=r|=d|*abstand|entfernung|距离|距離|거리",
    ),
    (
        F::Eirp,
        "eirp|pire|isotropic radiated|isotropically|等效全向",
    ),
    (F::Erp, "erp|effective radiated|有效辐射"),
    (
        F::Eirp,
        "radiated power|radiated output|strahlungsleistung|辐射功率",
    ),
    (
        F::Strength,
        "field|e field|efield|=e|*feldstaerke|场强|电场",
    ),
    (
        F::TuneUp,
        "including tune*|incl tune*|with tune*|including tol*|incl tol*|with tol*|max tune*|maximum tune*|\
                 tune up max*|tune up limit|tuneup max*|最大调谐|最大标称",
    ),
    (F::Tolerance, "tolerance|tol|*toleranz|容差|公差|误差"),
    (
        F::Target,
        "tune|tuneup|target|nominal|rated|declared|nennleistung|sollleistung|标称|额定|目标|调谐",
    ),
    (
        F::Loss,
        "loss|losses|cableloss|txloss|perte*|perdida*|attenuation|*daempfung|*verlust*|损耗|线损|損耗|損失|손실",
    ),
    (F::Gain, "*gain|=g|=gt|ganancia|*gewinn|增益|利得|이득"),
    (
        F::Power,
        "*power|pwr|pout|p out|ptx|p tx|pcond|puissance|potencia|conducted|output|=p|=pt|*leistung*|功率|電力|出力|전력|출력",
    ),
    (
        F::FrequencyHigh,
        "high*|upper|stop|end|fmax|=to|=bis|obere*|上限|最高频|终止|截止",
    ),
    (
        F::Frequency,
        "freq*|frecuencia|=f|fmin|*frequenz*|频率|頻率|频点|周波数|주파수",
    ),
    (F::Streams, "streams|nss"),
    (
        F::Chains,
        "chains|ntx|n tx|nant|antennas|ports|of tx|of transmitters|chain count|tx count|tx paths|\
 sendeketten|antennenzahl|链路数|天线数",
    ),
    (F::Mimo, "correlat*|beamforming|=mimo"),
    (
        F::Chain,
        "=chain|=tx chain|=port|=antenna port|=ant port|=path|=kette|=链路",
    ),
    (F::AntennaType, "antenna type|ant type|antennentyp|天线类型"),
    (
        F::Mode,
        "mode|modes|modo|*betriebsart|*modus|模式|モード|모드",
    ),
    (
        F::Transmitter,
        "transmitter|radio|module|sender|*modul|发射机|发射器|模块",
    ),
    (F::Antenna, "antenna|ant|antenne|天线"),
    (F::Channel, "chann*|chan|ch|kanal|信道|通道|頻道"),
    (
        F::Mode,
        "band|technology|modulation|protocol|=type|=standard|configuration|description|service|system|=eut|\
               =name|label|bezeichnung|制式|频段|调制",
    ),
    (F::Source, "=source|=origin|=quelle"),
    (F::Unit, "=unit|=units|=einheit|=单位"),
    (
        F::Result,
        "result*|calculat*|evaluation|value|level|reading|measured|measurement|mpe|ergebnis|结果",
    ),
];

/// Whether normalised `words`, with a space at each end, hold one of the phrases.
pub fn mentions(words: &str, phrases: &str) -> bool {
    phrases.split('|').any(|phrase| {
        if let Some(whole) = phrase.strip_prefix('=') {
            return words.trim() == whole;
        }
        if !phrase.is_ascii() {
            return !words.is_ascii() && words.replace(' ', "").contains(phrase);
        }
        let stem = phrase.trim_matches('*');
        words.contains(stem)
            && words.match_indices(stem).any(|(at, _)| {
                let edge = |c: char| !c.is_ascii_alphabetic();
                (phrase.starts_with('*') || words[..at].ends_with(edge))
                    && (phrase.ends_with('*') || words[at + stem.len()..].starts_with(edge))
            })
    })
}

/// A text as [`mentions`] takes it: in lower case, with a space at each end.
pub fn padded(text: &str) -> String {
    format!(" {} ", text.to_lowercase())
}

/// How many of our non-Latin words a text holds: the right decoding of a file has the most.
pub fn known_words_in(text: &str) -> usize {
    let phrases = WORDS.iter().flat_map(|(_, phrases)| phrases.split('|'));
    phrases
        .filter(|phrase| !phrase.is_ascii() && text.contains(phrase))
        .count()
}
