use proptest::prelude::*;

use super::*;
use crate::testing::{assert_close, seeded};

fn value(text: &str, decimals: Decimals) -> Option<f64> {
    Some(read_amount(&plain(text))?.number.under(decimals)?.value)
}

#[test]
fn numbers_are_read_as_people_write_them() {
    let cases = [
        ("−1.43", -1.43),
        ("2\u{202f}480", 2480.0),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1,122,018", 1_122_018.0),
        ("0,125", 0.125),
        ("1.25E-06", 1.25e-6),
        ("1.25×10⁻⁶", 1.25e-6),
        ("２４１２", 2412.0),
        ("18.2*", 18.2),
        ("20¹", 20.0),
        (".5", 0.5),
    ];
    for (text, expected) in cases {
        assert_eq!(value(text, Decimals::Unknown), Some(expected), "{text}");
    }
    for text in [
        "NaN", "inf", "1e999", "1.2.3", "12 34", "20*2", "802.11b", ">20", "",
    ] {
        assert_eq!(value(text, Decimals::Unknown), None, "{text}");
    }
}

#[test]
fn a_possible_thousands_mark_needs_evidence() {
    assert_eq!(value("1,250", Decimals::Unknown), None);
    assert_eq!(value("1,250", Decimals::Point), Some(1250.0));
    assert_eq!(value("1,250", Decimals::Comma), Some(1.25));
    assert_eq!(value("2.412", Decimals::Comma), Some(2412.0));
    assert_eq!(value("2.412", Decimals::Doubtful), None);
}

#[test]
fn units_convert_by_their_definitions() {
    let cases = [
        ("30 dBm", Dimension::Power, 1000.0),
        ("0dBW", Dimension::Power, 1000.0),
        ("0 dBd", Dimension::Gain, 1.640_590),
        ("10 W m-2", Dimension::Density, 1.0),
        ("1000 µW/cm²", Dimension::Density, 1.0),
        ("1 mW/ cm2", Dimension::Density, 1.0),
        ("120 dBμV/m", Dimension::Field, 1.0),
        ("8 in", Dimension::Length, 20.32),
    ];
    for (text, dimension, expected) in cases {
        assert_close(read_quantity(text, dimension).unwrap(), expected);
    }
    assert_eq!(read_quantity("0.00134 GHz", Dimension::Frequency), Ok(1.34));
    for text in ["20", "20 dBm", "-20 cm", "1,250 cm"] {
        assert!(read_quantity(text, Dimension::Length).is_err(), "{text}");
    }
}

#[test]
fn sentences_give_up_their_quantities() {
    let found = quantities_in("802.11b at 2412-2462MHz sends -1.5dBm (0.71 mW) in Band 14 in all");
    let values: Vec<f64> = found
        .iter()
        .map(|(_, amount)| amount.number.value)
        .collect();
    assert_eq!(values, [2412.0, -1.5, 0.71]);
}

#[test]
fn rounding_errs_on_the_safe_side() {
    assert_eq!(round::up(1.0449, 2), "1.05");
    assert_eq!(round::up(419.7, 1), "419.7");
    assert_eq!(round::down(20.009, 2), "20.00");
    assert_eq!(round::down(-0.001, 2), "-0.01");
    assert_eq!(round::significant(0.000_37, 3, 0), "0.000370");
    assert_eq!(round::percent(1.000_001), "100.01");
    assert_eq!(
        round::against(0.507_13, 0.507),
        ("0.5071".to_owned(), "0.5070".to_owned())
    );
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn units_round_trip(value in 0.001..90.0f64, name in "dBm|dBW|W|uW|dBi|dBd|GHz|kHz|mm|ft|W/m2|dBuV/m|%") {
        let unit = Unit::named(&name).unwrap();
        prop_assert!((unit.express(unit.to_base(value)) - value).abs() < 1e-9);
    }

    #[test]
    fn a_printed_number_reads_back(hundredths in -99_999..999_999i32, comma: bool, typographic: bool) {
        let expected = f64::from(hundredths) / 100.0;
        let text = format!("{expected:.2} dBm").replace('.', if comma { "," } else { "." });
        let text = if typographic { text.replace('-', "−").replace(' ', "\u{a0}") } else { text };
        prop_assert_eq!(value(&text, Decimals::Unknown), Some(expected));
    }

    #[test]
    fn any_cell_is_read_as_finite_or_refused(text in "[-+0-9.,eE ±~/()%²×^a-zµ千]{0,24}|\\PC{0,16}") {
        let text = plain(&text);
        let amounts = quantities_in(&text).into_iter().map(|(_, amount)| amount).chain(read_amount(&text));
        for amount in amounts {
            prop_assert!(amount.number.value.is_finite());
        }
    }

    #[test]
    fn a_failing_value_prints_above_its_limit(limit in 1e-7..1e4f64, excess in -11.0..1.0f64) {
        let ratio = 1.0 + 10f64.powf(excess);
        let (shown, bound) = round::against(limit * ratio, limit);
        prop_assert!(shown.parse::<f64>().unwrap() > bound.parse::<f64>().unwrap());
        prop_assert!(round::percent(ratio).parse::<f64>().unwrap() > 100.0);
    }
}
