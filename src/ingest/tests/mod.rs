//! Tables as labs write them. Each expected EIRP is the sum of the row's decibels.

mod layouts;
mod ledger;
mod plans;
mod probes;
mod rows;

use proptest::prelude::*;

use crate::evaluate::Emission;
use crate::job::{Job, Overrides};
use crate::testing::{job, seeded};
use crate::units::round;

fn describe(job: &Job) -> String {
    let row = |row: &crate::job::Row| {
        format!(
            "{} {} {}",
            row.mode,
            row.band,
            round::level(Emission::of(row).eirp.dbm())
        )
    };
    job.read.rows.iter().map(row).collect::<Vec<_>>().join("; ")
}

fn read(bytes: &[u8]) -> String {
    Job::of_table(
        "t.csv",
        bytes.into(),
        &Default::default(),
        &Overrides::default(),
    )
    .map_or_else(|error| error.to_string(), |job| describe(&job))
}

#[track_caller]
fn assert_all(cases: &[(&str, &str)], holds: fn(&str, &str) -> bool) {
    let wrong = cases
        .iter()
        .map(|(table, expected)| (table, expected, read(table.as_bytes())))
        .filter(|(_, expected, got)| !holds(got, expected));
    let wrong: Vec<String> = wrong
        .map(|(table, expected, got)| format!("{table}\nexpected: {expected}\ngot: {got}\n"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[rustfmt::skip]
fn layouts() {
    assert_all(&[
        ("Summary,,,\nProject,142,,\n,,,\nMode,Freq. (MHz),Power (dBm),Gain (dBi)\nA,915,20,2\n,,,\n\
            Mode,Freq. (MHz),Power (dBm),Gain (dBi)\n,928,19,2\nNote: worst case,,,\nMax,,20,", "A 915 22; A 928 21"),
        ("# by hand, twice\nmode,frequency_mhz,power_dbm,gain_dbi\n# A,1,1,1\nA,915,20,2\n# end", "A 915 22"),
        ("#,Mode,Frequency (MHz),Power (dBm),Gain (dBi)\n1,A,915,20,2", "A 915 22"),
        ("Mode,Frequency,Conducted power,,Antenna gain\n,MHz,dBm,mW,dBi\nA,915,20,100,2", "A 915 22"),
        ("Mode,Frequency,Output power (dBm),,,Gain\n,(MHz),Ant 1,Ant 2,Total,(dBi)\nA,5180,17,17,20.01,3\n\
            B,5180,17,-,17,3", "A 5180 23.01; B 5180 20"),
        (",,Max,Antenna\nMode,Frequency,tune-up power,gain\n,(MHz),(dBm),(dBi)\nA,915,20,2", "A 915 22"),
        ("Mode,Frequency (MHz),,Power (dBm),Gain (dBi)\n,Low,High,,\nA,902,928,20,2", "A 902–928 22"),
        ("Mode,Unit,A,B\nFrequency,MHz,915,2440\nPower,dBm,20,10\nGain,dBi,2,1", "A 915 22; B 2440 11"),
        ("Parameter,Value,Unit\nMode,A,\nFrequency,915,MHz\nOutput power,100,mW\nAntenna gain,2,dBi", "A 915 22"),
        ("Frequency:,915 MHz\nPower:,20 dBm\nGain:,0 dBd", "915 MHz 915 22.15"),
        ("Mode,Frequency,Unit,Power,Unit,Gain,Unit\nA,2.4,GHz,1,W,2,dBi\nB,915,MHz,20,dBm,2,dBi", "A 2400 32; B 915 22"),
        ("Antenna gain: 2 dBi\nMode,Frequency (MHz),Power (dBm)\nA,915,20", "A 915 22"),
        ("Frequency (MHz),Power (dBm),Gain (dBi)\n802.11b\n2412,18,2\n802.11g\n\
            2412,16,2", "802.11b 2412 20; 802.11g 2412 18"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nA,915,20,2\nB,915,20,2\nTotal,915,23,2\n\
            Total,2745,63,6", "A 915 22; B 915 22; Total 915 25"),
        ("Mode,MHz,dBm,dBi\nA,915,20,2", "A 915 22"),
        ("sep=;\nMode;Frequency (MHz);Power (dBm);Gain (dBi)\nA;915;20;2", "A 915 22"),
        ("| Mode | Frequency (MHz) | Power (dBm) | Gain (dBi) |\n|---|---|---|---|\n| A | 915 | 20 | 2 |", "A 915 22"),
        ("Mode, \"Frequency\n(MHz)\", \"Power, dBm\", Gain/dBi\r\"A, \"\"x\"\"\", 915, 20, 2\r", "A, \"x\" 915 22"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nA,915,20,2\n\nMode,Frequency (GHz),EIRP (W)\n\
            B,2.4,1", "A 915 22; B 2400 30"),
    ], |got, expected| got == expected);
}

#[test]
#[rustfmt::skip]
fn headings_and_cells() {
    assert_all(&[
        ("Betriebsart;Frequenz in MHz;Sendeleistung [W];Antennengewinn [dBd];Kabeldämpfung [dB];Tastverhältnis [%]\n\
            A;1.296,5;10;0;1,15;50", "A 1296.5 37.99"),
        ("模式,频率（MHz）,发射功率（dBm）,天线增益（dBi）,线损（dB）,占空比（%）\n甲,2402,4,2,1,100", "甲 2402 5"),
        ("Mode,Frequency (M Hz),Power (dB m),Gain (d Bi)\nA,915,20,2", "A 915 22"),
        ("MODE,FREQUENCY_MHZ,POWER_DBM,GAIN_DBI\nA,915,20,2", "A 915 22"),
        ("Band,Channel Freq. (MHz),Max Target Power (dBm),ANT Gain (dBi),Tx Loss (dB),Pd at 20cm (mW/cm2),MPE Limit \
            (mW/cm2),Result\nA,915,20,3,1,0.03,0.61,PASS", "A 915 22"),
        ("Mode,Channel,Bandwidth (MHz),Frequency (MHz),Power Setting,Power (dBm),Power Limit (dBm),PSD (dBm/MHz),Gain \
            (dBi)\nA,149,20,5745,80,21,30,9,4", "A 5745 25"),
        ("Mode,Frequency (MHz),Measured (dBm),Target power (dBm),Tolerance (dB),Gain (dBi)\n\
            A,915,12.7,12,±1,1", "A 915 14"),
        ("Mode,Frequency (MHz),Measured (dBm),Tolerance (dB),Max tune-up (dBm),Gain (dBi)\nA,915,12.7,1,13,1\n\
            B,915,13.4,1,13,1", "A 915 14; B 915 14.4"),
        ("Mode,Frequency (MHz),Measured (dBm),Gain (dBi)\nA,915,12.7,1", "A 915 13.7"),
        ("Mode,Frequency (MHz),Power (dBm),Tune-up (dBm),Gain (dBi)\nA,902 to 928,12,12 +1/-2,1\n\
            B,2412/2437/2462,9,8~10,1", "A 902–928 14; B 2412–2462 11"),
        ("Mode,Frequency (MHz),Power (W),Gain (numeric),Duty cycle\nA,850,2,1,1/8\nB,850,2,1,1:4\n\
            C,850,2 ±20%,1,100", "A 850 23.98; B 850 26.99; C 850 33.8"),
        ("Mode,Fréquence (MHz),P_out (dBm),Gain (dBi),Return loss (dB),Path loss (dB),Max. allowed gain (dBi)\n\
            A,915,20,2,10,40,9", "A 915 22"),
        ("Mode,Frequency (MHz),Meter reading (dBm),Cable loss (dB),Output power (dBm),Gain (dBi)\n\
            A,915,19,1,20,2", "A 915 22"),
        ("Mode,Frequency (MHz),Peak power (dBm),Average power (dBm),Gain (dBi)\nA,915,20,17,2", "A 915 22"),
        ("Mode,Frequency (MHz),Power (dBm),Power (W),Gain (dBi),Gain (linear),EIRP (dBm)\n\
            A,915,2.7,0.002,3,2,5.7", "A 915 5.7"),
        ("Mode,Frequency (MHz),Chain 0 (dBm),Chain 1 (dBm),Chain 0 gain (dBi),Chain 1 gain (dBi)\n\
            A,5180,20,20,0,4.77", "A 5180 26.02"),
        ("Mode,Frequency (MHz),Total power (dBm),Chains,Gain (dBi)\nA,5180,20,2,3", "A 5180 23"),
        ("Mode,Frequency (MHz),Field strength (dBµV/m @ 3 m)\nA,2406,95.23", "A 2406 0"),
        ("Mode,Frequency (MHz),E.I.R.P. (dBm),Gain (dBi)\nA,915,20,6", "A 915 20"),
        ("Mode\tFrequency (MHz)\tPower (mW)\tGain (dBi)\nA\t2,412\t1,000\t0.5", "A 2412 30.5"),
        ("Mode;Frequency (MHz);Power (dBm);Gain (dBi)\nA;2.412;1,248;0,5", "A 2412 1.75"),
    ], |got, expected| got == expected);
}

#[test]
#[rustfmt::skip]
fn whatever_raises_the_power_counts_and_nothing_lowers_it_twice() {
    assert_all(&[
        ("Mode,Frequency (MHz),Power (dBm),Tune-up (dB),Gain (dBi)\nA,915,20,1,2", "A 915 23"),
        ("Mode,Frequency (MHz),Power (dBm),± (dB),Gain (dBi)\nA,915,20,1,2", "A 915 23"),
        ("Mode,Frequency (MHz),Power (dBm),Tune-up (dBm),Gain (dBi)\nA,915,20,±1,2\n\
            B,915,20,+/-2 dB,2", "A 915 23; B 915 24"),
        ("Mode,Frequency (MHz),AV (dBm),PK (dBm),Gain (dBi)\nA,915,17,≤ 20,(2 dBi)", "A 915 22"),
        ("Mode,Frequency (MHz),Radiated power ERP (dBm)\nA,850,20", "A 850 22.15"),
        ("Mode,Frequency (MHz),Power main (dBm),Power aux (dBm),Gain (dBi)\nA,5180,17,17,3", "A 5180 23.01"),
        ("Mode,Antenna,Frequency (MHz),Power (dBm),Gain (dBi)\nSISO,Ant1,2412,17,3\nSISO,Ant2,2412,17,3\n\
            11nMIMO,Ant1,2412,17,3\n11nMIMO,Ant2,2412,17,3\n\
            11nMIMO,Ant1+2,2412,20,3", "SISO 2412 20; SISO 2412 20; 11nMIMO 2412 23.01; 11nMIMO 2412 23"),
        ("Mode,Frequency (MHz),Power per chain (dBm),No. of TX,Gain (dBi)\nA,5180,17,2,3", "A 5180 23.01"),
        ("Mode,Frequency (MHz),Power at antenna (dBm),Cable loss (dB),Gain (dBi)\nA,915,20,1,2", "A 915 22"),
        ("Mode,Frequency (MHz),Power (dBm),Cable loss (dB),Gain incl. cable loss (dBi)\nA,915,20,1,2", "A 915 22"),
        ("Mode,Frequency (MHz),Power before loss (dBm),CableLoss (dB),Gain (dBi)\nA,915,20,1,2", "A 915 21"),
        ("Mode,Frequency (MHz),Time-averaged power (dBm),Duty cycle (%),Gain (dBi)\nA,915,20,50,2", "A 915 22"),
        ("Mode,Frequency (MHz),Time-averaged EIRP (dBm),Duty cycle (%)\nA,915,20,50", "A 915 20"),
        ("Mode,Frequency (MHz),Burst power (dBm),Duty (%),Frame average power (dBm),Gain (dBi)\n\
            A,850,33,12.5,23.97,2\nB,850,33,12.5,27,2", "A 850 25.97; B 850 29"),
        ("Mode,Frequency (MHz),Measured power (dBm),Duty factor (dB),Total power (dBm),Gain (dBi)\n\
            A,2412,10,3,13,2", "A 2412 15"),
    ], |got, expected| got == expected);
    let net = job("", "mode,frequency_mhz,power_dbm,antenna\nA,915,20,a\n---\nAntenna,Net gain (dBi),Cable loss (dB)\n\
        a,2,1");
    assert_eq!(describe(&net.unwrap()), "A 915 22");
}

#[test]
fn a_tolerance_in_a_sentence_counts_unless_the_power_includes_it() {
    let eirp = |power: &str, note: &str| {
        describe(
            &job(
                "",
                &format!("Mode,Frequency (MHz),{power} (dBm),Gain (dBi)\nA,915,20,2\n{note}"),
            )
            .unwrap(),
        )
    };
    for note in [
        "Note: the tune-up tolerance is ±1.5 dB.",
        "* A tune-up tolerance of +/-1.5dB applies to all modes",
        "Power does not include the tolerance of 1.5 dB",
        "The power tolerance is +1.5 dB / -2 dB",
        "The gain is 2 dBi and the tune-up tolerance is 1.5 dB",
        "注：功率公差为±1.5 dB",
    ] {
        assert_eq!(eirp("Power", note), "A 915 23.5", "{note}");
        assert_eq!(eirp("Max tune-up power", note), "A 915 22", "{note}");
    }
    for note in [
        "The power tolerance is 0 to -1 dB",
        "Power includes a tune-up tolerance of 1.5 dB",
        "The power meter's uncertainty is within a tolerance of 1.5 dB",
    ] {
        assert_eq!(eirp("Power", note), "A 915 22", "{note}");
    }
}

#[test]
#[rustfmt::skip]
fn a_figure_stated_once_or_in_a_heading_reaches_its_rows() {
    assert_all(&[
        ("Frequency: 902-928 MHz\nMode,Power (dBm),Gain (dBi)\nA,20,2", "A 902–928 22"),
        ("Mode,Frequency (MHz),Power (dBm)\nA,915,20\nAntenna gain: 2 dBi\nTune-up tolerance: ±1.5 dB", "A 915 23.5"),
        ("Mode,Frequency (MHz),Power (dBm)\nA,915,20\nGain: 2 dBi\nB,915,20\nGain: 5 dBi", "A 915 22; B 915 25"),
        ("Mode,Frequency (MHz),Power (dBm)\nGain: 2 dBi\nA,915,20\nGain: 5 dBi\nB,915,20", "A 915 22; B 915 25"),
        ("Whip gain: 5 dBi\nChip gain: 2 dBi\nMode,Frequency (MHz),Power (dBm)\nA,915,20", "A 915 25"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nA,915,20,2\nCable loss: 10 dB", "A 915 22"),
        ("Mode,Power (dBm),,Gain (dBi)\n,2412 MHz,2462 MHz,\nA,18,19,2", "A 2412 20; A 2462 21"),
        ("Conducted power in dBm\nMode,Frequency (MHz),Ant 1,Ant 2,Gain (dBi)\nA,5180,17,17,3", "A 5180 23.01"),
        ("Output power (dBm)\nMode,Low channel,High channel,Gain (dBi)\n,1850.7 MHz,1909.3 MHz,\n\
            A,22,23,1", "A 1850.7 23; A 1909.3 24"),
        ("Mode,Power at 915 MHz (dBm),Power at 2440 MHz (dBm),Gain at 915 MHz (dBi),Gain at 2440 MHz (dBi)\n\
            A,20,10,1,3", "A 915 21; A 2440 13"),
    ], |got, expected| got == expected);
}

#[test]
#[rustfmt::skip]
fn a_heading_whose_other_meaning_is_more_exposure_is_a_question_until_it_is_mapped() {
    let cases = [
        ("Power Ch0 (dBm),Power Ch1 (dBm),Gain (dBi)\nA,5180,17,17,3", "could be chains"),
        ("Reading (dBm),Offset (dB),Gain (dBi)\nA,915,10,10,2", "may still have to be added"),
        ("Power (dBm),Gain (dBi),Beamforming gain (dBi)\nA,5180,20,4,3", "may add to the antenna's"),
        ("Radiated power (dBm)\nA,850,20", "an EIRP or an ERP"),
        ("ERP/EIRP (dBm)\nA,850,20", "an EIRP or an ERP"),
        ("Power (dBm),Attenuation (dB),Gain (dBi)\nA,915,20,10,2", "may still have to be added"),
        ("Power reading (dBm),Cable loss (dB),Gain (dBi)\nA,915,19,1,2", "could be the test set-up's"),
    ];
    for (table, cause) in cases {
        let questions = job("", &format!("Mode,Frequency (MHz),{table}")).unwrap().read.questions;
        assert!(questions.iter().any(|question| question.text.contains(cause)), "{table}\n{questions:?}");
    }
    let mapped = job("data.columns = { 'Radiated power (dBm)' = 'erp_dbm' }", "mode,frequency_mhz,Radiated power \
        (dBm)\nA,850,20").unwrap();
    assert_eq!((describe(&mapped).as_str(), mapped.read.questions.len()), ("A 850 22.15", 0));
}

#[test]
#[rustfmt::skip]
fn what_is_ambiguous_or_impossible_is_refused_with_its_place() {
    assert_all(&[
        ("Mode,Frequency (MHz),Power,Gain (dBi)\nA,915,20,2", "t.csv:2, column `Power`: the conducted power has no unit"),
        ("Mode,Frequency,Power (dBm),Gain (dBi)\nA,915,20,2", "the frequency has no unit"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dB)\nA,915,20,2", "write dBi or dBd"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nA,915,20,2\n\
            B,915,20,", "t.csv:3, column `Gain (dBi)`: the antenna gain is empty"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nA,915,20,2\nB,,20,2", "the frequency is empty"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nA,915,20,2\n\
            B,TBD,TBD,TBD", "t.csv:3, column `Power (dBm)`: \"TBD\" is not a number"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nB,TBD,TBD,TBD\nA,915,20,2", "t.csv:2"),
        ("Mode,Low frequency,High frequency,EIRP (dBm)\nB,902 MHz,928 MHz,\n\
            A,902 MHz,928 MHz,20", "t.csv:2, column `EIRP (dBm)`: the power is empty"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nA,915,20,5,2", "more figures than the table has headings"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi),\nA,915,17/18,2,", "is not a number"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi)\nA,915,20 cm,2", "no unit of conducted power"),
        ("Mode,Frequency (MHz),Power (dBm),Power (mW),Gain (dBi)\nA,915,20,1000,2", "disagree"),
        ("mode,frequency_mhz,power_dbm,power_dbm,gain_dbi\nA,915,20,23,2", "disagree"),
        ("mode,frequency_mhz,power_dbm,gain_dbi,eirp_dbm\nA,915,20,2,30", "disagree"),
        ("Mode,Frequency (MHz),Chain 0 (dBm),Chain 1 (dBm),Total (dBm),Gain (dBi)\nA,5180,17.0,17.0,17.0,3", "disagree"),
        ("Mode,Frequency (MHz),Chain 0 (dBm),Chain 1 (dBm),Gain (dBi)\nA,5180,17,,3", "the chain's power is empty"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi),Duty\nA,915,20,2,0.5", "a fraction or a percentage"),
        ("Mode\tFrequency (MHz)\tPower (mW)\tGain (dBi)\nA\t915\t1,250\t2", "\"1,250\" is ambiguous"),
        ("mode,frequency_mhz,frequency_high_mhz,power_dbm,gain_dbi\nA,928,902,20,2", "below the lower"),
        ("mode,frequency_mhz,power_dbm,gain_dbi,loss_db\nA,915,20,2,-1", "impossible"),
        ("mode,frequency_mhz,power_mw,gain_dbi\nA,915,0,2", "impossible"),
        ("mode,frequency_mhz,power_dbm,gain_dbi,chains\nA,915,20,2,1.5", "whole number"),
        ("mode,frequency_mhz,power_dbm\nA,915,20", "t.csv:1: there is no antenna gain column"),
        ("mode,frequency_mhz,power_dbm,gain_dbi\n", "no rows"),
        ("mode,frequency_mhz,power_dbm,gain_dbi\n\"A,915,20,2\nB,915,30,2", "t.csv:2: a quotation mark"),
        ("Mode,Frequency (MHz),Power per chain (dBm),Gain (dBi)\nA,5180,20,2", "no column says how many"),
        ("Mode,Frequency (MHz),Time-averaged EIRP (dBm),Duty (%)\nA,7,20,50", "the peak power counts"),
        ("Mode,Frequency (MHz),Power (dBm),Gain (dBi),Distance (cm)\nA,915,20,2,<20", "\"<20\" is not a number"),
        ("", "empty"),
    ], |got, expected| got.starts_with("error") && got.contains(expected));
}

#[test]
fn encodings_give_the_same_rows() {
    let western =
        "Betriebsart;Frequenz (MHz);Leistung (µW);Gewinn (dBi)\r\nSüd – Größe;915;1000;2\r\n";
    let wide = |order: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{western}");
    let files = [
        marked.clone().into_bytes(),
        wide(u16::to_le_bytes, &marked),
        wide(u16::to_be_bytes, &marked),
        wide(u16::to_le_bytes, western),
        encoding_rs::WINDOWS_1252.encode(western).0.into(),
    ];
    files
        .iter()
        .for_each(|bytes| assert_eq!(read(bytes), "Süd – Größe 915 2"));
    assert!(
        read(
            &[
                "mode,frequency_mhz,eirp_dbm\nÜbergrößen-Prüfung,915,20\n".as_bytes(),
                b"S\xfcd,915,20"
            ]
            .concat()
        )
        .contains("t.csv:3: the file is UTF-8")
    );
    let eastern = [
        (
            encoding_rs::GBK,
            "模式,频率(MHz),功率(dBm),增益(dBi)\n蓝牙,2402,4,1",
            "蓝牙 2402 5",
        ),
        (
            encoding_rs::GBK,
            "mode,frequency_mhz,power_dbm,gain_dbi\n低功耗蓝牙模式,2402,4,1",
            "低功耗蓝牙模式 2402 5",
        ),
        (
            encoding_rs::SHIFT_JIS,
            "モード,周波数(MHz),出力(dBm),利得(dBi)\n無線,2402,4,1",
            "無線 2402 5",
        ),
        (
            encoding_rs::SHIFT_JIS,
            "mode,frequency_mhz,power_dbm,gain_dbi\nテストモード,2402,4,1",
            "テストモード 2402 5",
        ),
    ];
    eastern.iter().for_each(|(encoding, text, expected)| {
        assert_eq!(read(&encoding.encode(text).0), *expected)
    });
}

#[test]
fn a_mapping_overrides_the_vocabulary_and_the_job_overrides_the_lab() {
    let toml = "lab.columns = { X = 'power_mw', Output = 'ignore' }\n\
        data.columns = { X = 'power_dbm', 'G.A.' = 'gain_dbd' }";
    assert_eq!(
        describe(&job(toml, "mode,frequency_mhz,X,Output,G.A.\nA,915,20,99,0").unwrap()),
        "A 915 22.15"
    );
}

#[test]
fn every_problem_of_a_job_is_found_in_one_run() {
    let toml = "[device]\nmodle = 'X'\n[report]\ndate = '3/4/2016'\n[evaluation]\ndistance = 20";
    let error =
        job(toml, "mode,frequency_mhz,power_dbm,antenna\nA,915,abc,a\nB,915,20,nope\n---\nantenna,gain_dbi\na,2")
            .unwrap_err();
    let places: Vec<String> = error
        .problems()
        .iter()
        .map(|p| format!("{}:{}", p.file.as_ref().unwrap(), p.row.unwrap()))
        .collect();
    assert_eq!(
        places,
        [
            "report.toml:3",
            "report.toml:5",
            "report.toml:7",
            "power.csv:2",
            "power.csv:3"
        ]
    );
    assert!(
        error.to_string().contains("did you mean `model`?")
            && error.to_string().contains("unknown antenna `nope`")
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_mangled_table_is_read_or_refused_and_never_panics(
        edits in prop::collection::vec((0..200usize, "[,;\"\n\t0-9a-z.±~/(-]|µ|天|"), 1..6),
    ) {
        let mut chars: Vec<String> = "Title\nMode,Chain,Frequency,Power (dBm),,Gain\n,,MHz,Ant 1,Ant 2,dBi\n\
            A,0,902-928,20±1,19,1.995(3dBi)\n,1,915,3,-,2".chars().map(String::from).collect();
        let length = chars.len();
        edits.into_iter().for_each(|(at, text)| chars[at % length] = text);
        if let Ok(job) = Job::of_table("t.csv", chars.concat().into_bytes().into(), &Default::default(), &Overrides::default()) {
            prop_assert!(job.read.rows.iter().all(|row| Emission::of(row).eirp.mw().is_normal()));
        }
    }
}
