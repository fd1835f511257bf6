//! Commands and flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::archive::Archive;
use crate::error::Problem;
use crate::error::{Error, Result};
use crate::ingest::earlier::StatedRoles;
use crate::job::FileRole;
use crate::job::Overrides;
use crate::rules::Named;

/// RF exposure reports for test labs.
#[derive(Parser)]
#[command(
    name = "mpe",
    version,
    after_help = "\
Examples:
  mpe new my-job                      start a job
  mpe build my-job                    draft its report into output/
  mpe issue my-job -m 'First issue' --by 'A. Engineer'
  mpe serve                           do the same in a browser

Exit status: 0 complies, or nothing is wrong; 1 not shown to comply, or a fault was found; 2 bad input or usage."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Start a job from a commented example
    #[command(after_help = "Example:\n  mpe new jobs/gateway")]
    New {
        /// A new or empty folder
        dir: PathBuf,
    },
    /// Show the results of a job, a table or one transmitter
    #[command(
        after_help = "Examples:\n  mpe calc power.xlsx --rules fcc,ised-6 --distance 20cm\n  mpe calc --frequency \
            760.5MHz --power 40.5dBm --gain 20dBi"
    )]
    Calc(Calc),
    /// Show how a job's or a table's cells are read, as TOML that can be corrected and stated
    #[command(
        after_help = "Examples:\n  mpe plan power.xlsx\n  mpe plan my-job --write    state it in my-job/report.toml, to \
            edit it there\n  mpe plan power.xlsx --lab    print it for lab.toml, to serve every file with these headings"
    )]
    Plan(Plan),
    /// Draft reports as HTML and PDF, with their results as JSON and CSV
    #[command(
        after_help = "Examples:\n  mpe build my-job\n  mpe build jobs --rules ised-6 -o trial    every job under \
            jobs/, under other rules"
    )]
    Build(Build),
    /// Show the limits at a frequency or, without one, every clause and how far it is confirmed
    #[command(
        after_help = "Examples:\n  mpe limits 915MHz\n  mpe limits 2402-2480MHz --distance 5mm\n  mpe limits --table \
            ised-6-sar"
    )]
    Limits(Limits),
    /// Run a reviewer's checks
    #[command(after_help = "Examples:\n  mpe check my-job\n  mpe check --list")]
    Check(Check),
    /// Make a job from earlier reports or spreadsheets
    #[command(after_help = "Example:\n  mpe import radio-report.pdf antenna-report.docx -o my-job")]
    Import {
        /// PDF, DOCX, HTML or text reports, or spreadsheets
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// The folder for the job
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
        /// Overwrite a job that is there
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        roles: Roles,
    },
    /// Recompute earlier reports, and say where they are wrong
    #[command(after_help = "Example:\n  mpe audit filed/*.pdf")]
    Audit {
        /// PDF, DOCX, HTML or text reports, or spreadsheets
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// Give status 1 if any result could not be checked
        #[arg(long)]
        strict: bool,
        #[command(flatten)]
        roles: Roles,
    },
    /// Freeze a job as its next revision in the archive
    #[command(
        after_help = "Example:\n  mpe issue my-job -m 'Output power reduced' --by 'A. Engineer'"
    )]
    Issue(Issue),
    /// Find issued revisions
    #[command(after_help = "Example:\n  mpe list --client acme --from 2026-01-01 --verdict fail")]
    List(List),
    /// Show the revisions of one report
    #[command(after_help = "Example:\n  mpe log R-2026-014")]
    Log {
        /// The report number, or its job's folder
        number: String,
        #[command(flatten)]
        archive: ArchiveFlag,
    },
    /// Show what changed between two revisions, or in a job since its last one
    #[command(after_help = "Examples:\n  mpe diff my-job\n  mpe diff R-2026-014 V1 V3")]
    Diff(Diff),
    /// Turn a revision back into a job
    #[command(after_help = "Example:\n  mpe checkout R-2026-014 V2 -o my-job")]
    Checkout(Restore),
    /// Rebuild a revision from the archive alone, and compare it with what was issued
    #[command(after_help = "Example:\n  mpe regenerate R-2026-014 V2 -o again")]
    Regenerate(Restore),
    /// Check the archive, or say which revision a PDF is
    #[command(after_help = "Examples:\n  mpe verify\n  mpe verify received.pdf")]
    Verify {
        /// A PDF or HTML report, or a report number
        #[arg(value_name = "FILE|NUMBER")]
        subject: Option<String>,
        #[command(flatten)]
        archive: ArchiveFlag,
    },
    /// File a signed PDF beside its revision, as the copy to hand out
    #[command(after_help = "Example:\n  mpe file-signed R-2026-014-V2-signed.pdf")]
    FileSigned {
        /// An issued PDF that has since only been signed
        file: PathBuf,
        #[command(flatten)]
        archive: ArchiveFlag,
    },
    /// Evaluate every current revision afresh, and list those that differ
    #[command(after_help = "Examples:\n  mpe recheck\n  mpe recheck --rules ised-6")]
    Recheck {
        /// Other rules than each report's own, with commas
        #[arg(long)]
        rules: Option<String>,
        #[command(flatten)]
        archive: ArchiveFlag,
    },
    /// Export the report's templates, to change or add to
    #[command(after_help = "Example:\n  mpe templates my-lab/templates")]
    Templates {
        /// A new or empty folder
        dir: PathBuf,
    },
    /// Work on the jobs and the archive under a folder in a browser
    #[command(after_help = "Example:\n  mpe serve jobs --port 8310")]
    #[cfg(feature = "web")]
    Serve {
        /// The folder; nothing outside it is read or written
        #[arg(default_value = ".")]
        dir: PathBuf,
        /// The port on this computer; 0 picks a free one
        #[arg(long, default_value_t = 0)]
        port: u16,
        /// Only print the address
        #[arg(long)]
        no_open: bool,
    },
    /// Print a completion script for a shell
    #[command(
        after_help = "Examples:\n  mpe completions bash > mpe.bash\n  mpe completions powershell >> $PROFILE"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(next_help_heading = "Evaluation (overrides the job)")]
pub struct EvaluationFlags {
    /// fcc, ised-4, ised-5, ised-6, eu, icnirp-2020, arpansa or japan; several with commas [default: fcc]
    #[arg(long)]
    rules: Vec<String>,
    /// general, occupational, or both with a comma [default: general]
    #[arg(long)]
    tier: Vec<String>,
    /// The separation, such as 20cm or 5mm [default: each row's own, or solved for]
    #[arg(long, allow_hyphen_values = true)]
    distance: Option<String>,
    /// d04 or v06 [default: d04]
    #[arg(long, value_name = "PROCEDURE")]
    fcc_procedure: Option<String>,
    /// none, ground or total [default: none]
    #[arg(long)]
    reflection: Option<String>,
    /// head-and-trunk, limb or implant [default: head-and-trunk]
    #[arg(long)]
    body: Option<String>,
    /// The sheet of a workbook that holds the measurements
    #[arg(long)]
    sheet: Option<String>,
    /// Accept a finding, for a reason that is archived
    #[arg(long, value_name = "CODE=REASON")]
    waive: Vec<String>,
}

impl EvaluationFlags {
    pub fn overrides(&self) -> Result<Overrides> {
        let list = |values: &[String]| (!values.is_empty()).then(|| values.join(","));
        let flags = [
            ("rules", list(&self.rules)),
            ("tier", list(&self.tier)),
            ("distance", self.distance.clone()),
            ("fcc-procedure", self.fcc_procedure.clone()),
            ("reflection", self.reflection.clone()),
            ("body", self.body.clone()),
            ("sheet", self.sheet.clone()),
        ];
        let mut overrides = Overrides::default();
        let given = flags.into_iter().chain(
            self.waive
                .iter()
                .map(|waiver| ("waive", Some(waiver.clone()))),
        );
        let problems = given
            .filter_map(|(name, value)| overrides.set(name, &value?).err())
            .flat_map(|error| error.0)
            .collect();
        Error::unless_empty(problems).map(|()| overrides)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Documents (overrides the job)")]
pub struct FilingFlags {
    /// Make an exhibit for each regulator
    #[arg(long)]
    split: bool,
    /// full or brief [default: full]
    #[arg(long)]
    layout: Option<String>,
    /// pdf, html, docx or xlsx; several with commas [default: pdf,html]
    #[arg(long)]
    format: Option<String>,
}

impl FilingFlags {
    pub fn add_to(&self, mut overrides: Overrides) -> Result<Overrides> {
        let flags = [
            ("split", self.split.then_some("true")),
            ("layout", self.layout.as_deref()),
            ("format", self.format.as_deref()),
        ];
        for (name, value) in flags {
            value
                .iter()
                .try_for_each(|value| overrides.set(name, value))?;
        }
        Ok(overrides)
    }
}

#[derive(Args)]
pub struct ArchiveFlag {
    /// The archive's folder
    #[arg(
        long,
        value_name = "DIR",
        env = "MPE_ARCHIVE",
        default_value = "archive"
    )]
    archive: PathBuf,
}

impl ArchiveFlag {
    pub fn open(&self) -> Archive {
        Archive::at(&self.archive)
    }
}

#[derive(Args)]
pub struct Plan {
    /// A job's folder, a CSV, TSV, XLSX, XLS or ODS table, or a document
    #[arg(value_name = "JOB|FILE")]
    pub job: PathBuf,
    /// Add the plan to the job's report.toml
    #[arg(long)]
    pub write: bool,
    /// Print it as a lab's plan for a template, for lab.toml
    #[arg(long, conflicts_with = "write")]
    pub lab: bool,
    /// Print every cell of a document's tables and text with its name, in place of the plan
    #[arg(long, conflicts_with_all = ["write", "lab"])]
    pub cells: bool,
    #[command(flatten)]
    pub roles: Roles,
}

#[derive(Args)]
pub struct Calc {
    /// A job's folder, or a CSV, TSV, XLSX, XLS or ODS table
    #[arg(value_name = "JOB|TABLE", required_unless_present = "frequency")]
    #[arg(conflicts_with_all = ["frequency", "power", "gain", "loss", "duty"])]
    pub job: Option<PathBuf>,
    /// A channel or a band, such as 915MHz or 902-928MHz
    #[arg(long, requires_all = ["power", "gain"])]
    pub frequency: Option<String>,
    /// The conducted power, such as 20dBm or 100mW
    #[arg(long, allow_hyphen_values = true)]
    pub power: Option<String>,
    /// The antenna gain, such as 2dBi or 0dBd
    #[arg(long, allow_hyphen_values = true)]
    pub gain: Option<String>,
    /// The feed loss, such as 1.5dB
    #[arg(long, allow_hyphen_values = true)]
    pub loss: Option<String>,
    /// The duty cycle, such as 50%
    #[arg(long)]
    pub duty: Option<String>,
    #[command(flatten)]
    pub evaluation: EvaluationFlags,
}

#[derive(Args)]
pub struct Build {
    /// Job folders, tables, or folders with jobs anywhere under them
    #[arg(value_name = "JOB|TABLE", required = true)]
    pub jobs: Vec<PathBuf>,
    /// The folder for the reports
    #[arg(short, long, value_name = "DIR", default_value = "output")]
    pub output: PathBuf,
    #[command(flatten)]
    pub evaluation: EvaluationFlags,
    #[command(flatten)]
    pub filing: FilingFlags,
}

#[derive(Args)]
pub struct Limits {
    /// A channel or a band, such as 915MHz or 902-928MHz
    pub frequency: Option<String>,
    /// Print one table in full, by the ID that `mpe limits` lists
    #[arg(long, value_name = "ID", conflicts_with = "frequency")]
    pub table: Option<String>,
    /// Only these rules, with commas
    #[arg(long)]
    pub rules: Option<String>,
    /// Only this tier: general or occupational
    #[arg(long)]
    pub tier: Option<String>,
    /// Also show the exemption thresholds at this separation
    #[arg(long)]
    pub distance: Option<String>,
}

#[derive(Args)]
pub struct Check {
    /// A job's folder, or a table
    #[arg(value_name = "JOB|TABLE", required_unless_present = "list")]
    pub job: Option<PathBuf>,
    /// List every check instead
    #[arg(long, conflicts_with = "job")]
    pub list: bool,
    #[command(flatten)]
    pub evaluation: EvaluationFlags,
}

#[derive(Args)]
pub struct Issue {
    /// The job's folder
    pub job: PathBuf,
    /// Why this revision is issued
    #[arg(short, long, value_name = "TEXT")]
    pub message: String,
    /// Who issues it
    #[arg(long, value_name = "NAME")]
    pub by: String,
    /// The date of issue [default: today]
    #[arg(long)]
    pub date: Option<String>,
    /// Show the label, the archive and the changes, and issue nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub archive: ArchiveFlag,
    #[command(flatten)]
    pub evaluation: EvaluationFlags,
    #[command(flatten)]
    pub filing: FilingFlags,
}

#[derive(Args)]
pub struct List {
    /// Part of a number, FCC ID, IC number, model or client
    pub text: Option<String>,
    /// Part of the report number
    #[arg(long)]
    pub number: Option<String>,
    /// Part of the FCC ID
    #[arg(long)]
    pub fcc_id: Option<String>,
    /// Part of the model
    #[arg(long)]
    pub model: Option<String>,
    /// Part of the client's name
    #[arg(long)]
    pub client: Option<String>,
    /// Issued in this year, month (2026-03) or day
    #[arg(long)]
    pub date: Option<String>,
    /// Issued on or after this day
    #[arg(long, value_name = "DATE", alias = "since")]
    pub from: Option<String>,
    /// Issued on or before this day
    #[arg(long, value_name = "DATE", alias = "until")]
    pub to: Option<String>,
    /// pass, exempt, fail or needs-evaluation
    #[arg(long)]
    pub verdict: Option<String>,
    #[command(flatten)]
    pub archive: ArchiveFlag,
}

#[derive(Args)]
pub struct Diff {
    /// A job's folder, or a report number
    #[arg(value_name = "JOB|NUMBER")]
    pub subject: String,
    /// The earlier revision [default: the one before the newest]
    pub from: Option<String>,
    /// The later revision [default: the newest]
    pub to: Option<String>,
    #[command(flatten)]
    pub archive: ArchiveFlag,
    #[command(flatten)]
    pub evaluation: EvaluationFlags,
}

#[derive(Args)]
pub struct Restore {
    /// The report number
    pub number: String,
    /// The revision [default: the newest]
    pub rev: Option<String>,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    #[command(flatten)]
    pub archive: ArchiveFlag,
}

#[derive(Args)]
pub struct Roles {
    /// Say what a file is: radio, exposure or antenna. May be repeated
    #[arg(long, value_name = "FILE=ROLE")]
    role: Vec<String>,
}

impl Roles {
    /// The roles, each of which must be about one of `files`.
    pub fn among(&self, files: &[PathBuf]) -> crate::error::Result<StatedRoles> {
        let read = |text: &String| {
            let (name, role) = text.rsplit_once('=').ok_or_else(|| {
                Problem::new(
                    format!("`--role {text}` names no file"),
                    "write it like --role sheet.pdf=antenna",
                )
            })?;
            if name.is_empty()
                || !files
                    .iter()
                    .any(|file| StatedRoles::names(name, &file.display().to_string()))
            {
                let message = format!("--role names `{name}`, which is not among the files");
                return Err(Problem::new(message, "give the file's name as it is listed").into());
            }
            Ok((name.to_owned(), FileRole::named(role)?))
        };
        self.role
            .iter()
            .map(read)
            .collect::<crate::error::Result<_>>()
            .map(StatedRoles)
    }
}
