//! What labs' words stand for. The word lists give the phrases of each term.

macro_rules! terms {
    (headings { $($(#[$doc:meta])* $heading:ident,)* } text { $($(#[$more:meta])* $text:ident,)* }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Term {
            $($(#[$doc])* $heading,)*
            $($(#[$more])* $text,)*
        }

        impl Term {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$heading,)* $(Self::$text,)*];

            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($heading) => Some(Self::$heading),)*
                    $(stringify!($text) => Some(Self::$text),)*
                    _ => None,
                }
            }

            /// Whether it explains a word of a heading. A word that none of these explains is unknown.
            pub fn is_for_headings(self) -> bool {
                matches!(self, $(Self::$heading)|*)
            }
        }
    };
}

terms! {
    headings {
        // Quantities
        Frequency, Channel, Power, Conducted, Eirp, Erp,
        /// Radiated, without saying relative to what.
        Radiated,
        Strength,
        /// A declared power that has its tolerance in it.
        TuneUp,
        /// A declared power that may not.
        Target,
        Tolerance, Gain, Loss, Duty, Chains, Streams, Distance, MeasuringDistance, Sar, Diameter, Efficiency,
        Density, Limit, Ratio, SafeDistance, Result,
        /// Said of a SAR that is at the tune-up maximum already.
        Scaled,
        /// Decibels that may still have to be added to a reading.
        Correction,

        // Labels
        Mode, Band,
        /// Less sure names for a mode, such as "type".
        Label,
        /// Heads a column that names the rows' radios.
        Technology,
        Transmitter, Antenna, AntennaType, Chain, Correlation, GainSource, DutyBasis, Source, Unit,

        // Columns that cannot raise exposure
        /// What a test was run under: temperature, data rate, resource blocks, sample.
        Condition,
        /// A value of a condition that has no digits, such as "Vnom".
        ConditionValue,
        /// A level or a frequency, but not that of the transmitter's output.
        NotOutput,
        /// A signal generator, which stands in for the device or tests its receiver.
        Generator,
        HarmlessLevel, HarmlessLength,
        /// Running numbers, dates and remarks.
        Bookkeeping,
        Margin,

        // What kind of figure a column holds
        Peak, Average, Minimum, Typical, Maximum, Low, Middle, High,
        /// The upper end of a band.
        Upper,
        Polarisation, Measured,
        /// As the instrument shows it, before the set-up is allowed for.
        Reading,
        /// Worked out from other columns.
        Calculated,
        Total, PerChain, TimeAveraged, AfterLoss, Before, Included, With, Linear, Factor, Uplink, Downlink,
        Input, Modulation,
        /// A bound that could be the maker's as well as a regulator's.
        Allowed,
        /// One chain at a time.
        Siso,
        /// Several chains at once.
        Mimo,
        /// A word that a chain's number or letter follows.
        ChainPrefix,
        /// A chain's name on its own.
        ChainName,
        /// Part of the test set-up.
        SetUp,
        /// Part of the device's own feed.
        Feed,
        Attenuation, ArrayGain,
        /// A gain with the array's in it.
        WholeGain,
        Amplifier,
        /// Words that say nothing.
        Filler,
    }
    text {
        PulseWidth, PulseRate, Bandwidth, Beamforming, NoBeamforming,
        /// Those words of `NotOutput` that only say that something receives.
        Receive,
        /// A number that is set in the device, and not measured.
        Setting,
        /// Those words of `Condition` that seldom tell one row from another.
        Circumstance,
        /// Says that a loss lies between the transmitter and its antenna, and cannot be a test cable's.
        FeedLoss,
        /// Says that a distance is that from people.
        FromPeople,
        /// Radios or ports transmit at the same time, or one after the other.
        AtOnce, InTurn, Cannot,
        Calibration,
        // Cells and lines
        Nothing, Pending, And, Slot, Note, Summary, Not, Exposure,
        /// Makes a figure a bound in a rule, and not a fact about the device.
        Bound,
        /// Makes a sentence a rule.
        Rule,
        /// Asks for something to be added.
        Add,

        // Headings that mean something else in a list of antennas
        ListSource, ListMaker, ListModel, ListType, ListName,

        // Sections and sheets
        PowerTest, OtherTest, ReceiverTest, Instruments, Rating, OutputPower, RadioReport, SarReport,

        // Sentences of a report
        Separation, TestSite, OperatingFrequency, Simultaneous, GoesOn, Occupational, GeneralPublic, Reflection,
        NearField, LimitFormula, NumericGain, AnotherDevice, Firm, Cellular, Gsm, TestAntenna, GainRule, Comparison,
        /// Says what a device reaches, and not what a rule allows.
        UpTo,
        /// Makes a duty cycle the device's own, and no test signal's.
        OwnDuty,
        /// The power that a device draws.
        Supply,
        /// A test in which a field is measured at some distance.
        FieldTest,
        PowerWord, TuneUpWord, FieldWord, UplinkWord,
        TierLabel, ThisDevice, EvaluatedFor,
        /// Makes a sentence that names a tier a denial, a condition, a quotation, or about another kind of control.
        NoTierStatement,

        /// Heads a column that counts something, as "burst number" does.
        Count,
        /// Says that a sentence quotes a rule.
        AboutRule,
        AtMost, History, PolarisationWord,
        /// Heads the part of a report that describes the device.
        AboutDevice,
        /// Something by which a report may lower its results.
        Reduction,
        // Antenna documents
        /// Names an antenna in a title.
        AntennaProduct,
        DocumentName,
        /// What only a document about an antenna speaks of much.
        AntennaData,
        /// A figure of an antenna that is no gain.
        AntennaFigure,
        Directivity,
        /// Starts the caption of a table.
        Caption,
        /// Makes a gain a textbook's.
        Ideal,
        /// A gain that is not the antenna's own peak.
        OtherGain,
        /// The power that an antenna can take.
        AntennaRating,
        Emissions,
        // Reports of a field strength
        Fundamental, MeasuredAt,
        /// A rule that limits a transmitter's field strength, and one that limits its power.
        FieldRule, PowerRule,
        // Radios that are on together
        Transmit, Radios, AllRadios, Alone, Only,
        /// Makes a sentence a rule, a condition or a question, and no fact about the device.
        NoFact,
        // The rules that a report cites
        /// A rule on exposure, as against one on radios.
        ExposureRule,
        CitesFcc, CitesIsed, CitesEu, CitesArpansa, CitesIcnirp, CitesJapan, Fcc, Ised,

        // The labels of a report's details
        ReportNumber, IcNumber, Model, Description, Serial, Client, Address, Pmn, Hvin, Issuer, PreparedBy, IssueDate,
        TestDates, ColumnName, NameLabel, PartNumber, Revision, Date, Author, Change,
    }
}
