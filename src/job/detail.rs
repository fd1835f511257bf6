//! The named pieces of text in a job. This one table drives reading, printing, comparing and the browser's form.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::fields::Fields;
use crate::rules::Regulator;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Line,
    Lines,
    Date,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// No report is issued without it.
    Required,
    /// ISO/IEC 17025 asks for it, in this clause, unless there is a valid reason.
    Iso(&'static str),
    Optional,
}

macro_rules! details {
    ($($name:ident: $table:literal, $key:literal, $label:literal, $kind:ident, $need:expr;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Detail { $($name),* }

        impl Detail {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The TOML table that holds it.
            pub fn table(self) -> &'static str {
                match self { $(Self::$name => $table),* }
            }

            pub fn key(self) -> &'static str {
                match self { $(Self::$name => $key),* }
            }

            pub fn label(self) -> &'static str {
                match self { $(Self::$name => $label),* }
            }

            pub fn kind(self) -> Kind {
                match self { $(Self::$name => Kind::$kind),* }
            }

            pub fn need(self) -> Need {
                use Need::*;
                match self { $(Self::$name => $need),* }
            }
        }
    };
}

details! {
    Number: "report", "number", "report number", Line, Required;
    Title: "report", "title", "title", Line, Optional;
    Date: "report", "date", "draft date", Date, Optional;
    Received: "report", "received", "date received", Date, Optional;
    TestedFrom: "report", "tested_from", "first day of work", Date, Iso("7.8.2.1 i)");
    TestedTo: "report", "tested_to", "last day of work", Date, Optional;
    Location: "report", "location", "place of work", Lines, Optional;
    Deviations: "report", "deviations", "deviations from the method", Lines, Optional;
    Notes: "report", "notes", "notes on the results", Lines, Optional;
    ClientName: "client", "name", "client name", Line, Required;
    ClientAddress: "client", "address", "client address", Lines, Iso("7.8.2.1 e)");
    ClientContact: "client", "contact", "client contact", Line, Optional;
    Description: "device", "description", "device description", Line, Required;
    Model: "device", "model", "model", Line, Required;
    Serial: "device", "serial", "serial number", Line, Optional;
    FccId: "device", "fcc_id", "FCC ID", Line, Optional;
    Ic: "device", "ic", "IC number", Line, Optional;
    Pmn: "device", "pmn", "PMN", Line, Optional;
    Hvin: "device", "hvin", "HVIN", Line, Optional;
    Fvin: "device", "fvin", "FVIN", Line, Optional;
    Hmn: "device", "hmn", "HMN", Line, Optional;
    Condition: "device", "condition", "sample condition", Line, Optional;
    GainSource: "data", "gain_source", "source of the antenna gain", Line, Optional;
    DutyBasis: "data", "duty_basis", "basis of the duty cycle", Line, Optional;
    SarSource: "data", "sar_source", "source of the measured SAR", Line, Optional;
    ComparedBy: "data", "compared_by", "person who compared the imported rows with their source", Line, Optional;
    LabName: "lab", "name", "lab name", Line, Required;
    LabAddress: "lab", "address", "lab address", Lines, Iso("7.8.2.1 b)");
    LabContact: "lab", "contact", "lab contact", Line, Optional;
    Accreditation: "lab", "accreditation", "accreditation", Line, Optional;
    Scope: "lab", "scope", "scope of accreditation", Line, Optional;
    Attestation: "lab.wording", "attestation", "attestation wording", Lines, Optional;
    DecisionRule: "lab.wording", "decision_rule", "decision rule wording", Lines, Optional;
    Disclaimer: "lab.wording", "disclaimer", "disclaimer wording", Lines, Optional;
    Methodology: "lab.wording", "methodology", "methodology wording", Lines, Optional;
    Facilities: "lab.wording", "facilities", "facilities wording", Lines, Optional;
    Footer: "lab.wording", "footer", "footer wording", Line, Optional;
}

impl Detail {
    /// The only regulator that asks for it, if it is one's identifier.
    pub fn regulator(self) -> Option<Regulator> {
        match self {
            Self::FccId => Some(Regulator::Fcc),
            Self::Ic | Self::Pmn | Self::Hvin | Self::Fvin | Self::Hmn => Some(Regulator::Ised),
            _ => None,
        }
    }

    /// The dotted key, such as `device.model`.
    pub fn path(self) -> String {
        format!("{}.{}", self.table(), self.key())
    }
}

/// The details that a job gives. Dates are kept in ISO form.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Details(BTreeMap<Detail, String>);

impl Details {
    pub fn get(&self, detail: Detail) -> Option<&str> {
        self.0.get(&detail).map(String::as_str)
    }

    pub fn date(&self, detail: Detail) -> Option<NaiveDate> {
        self.get(detail)?.parse().ok()
    }

    pub fn set(&mut self, detail: Detail, text: String) {
        self.0.insert(detail, text);
    }

    /// Takes from `other` the details that these lack.
    pub fn fill_from(&mut self, other: &Self) {
        for (detail, text) in &other.0 {
            self.0.entry(*detail).or_insert_with(|| text.clone());
        }
    }

    /// Reads the details of one TOML table, over any read before.
    pub(super) fn read(&mut self, table: &str, fields: &Fields) {
        for &detail in Detail::ALL.iter().filter(|detail| detail.table() == table) {
            let text = match detail.kind() {
                Kind::Line => fields
                    .text(detail.key())
                    .map(|text| text.replace('\n', " ")),
                Kind::Lines => fields.lines(detail.key()),
                Kind::Date => fields.date(detail.key()).map(|date| date.to_string()),
            };
            self.0.extend(text.map(|text| (detail, text)));
        }
    }
}
