//! Dates as people spell them.

use chrono::NaiveDate;

use crate::error::{Problem, shorten};
use crate::units::plain;

/// English and German names of each month; any start of three letters or more will do.
const MONTHS: [&str; 12] = [
    "january januar",
    "february februar",
    "march märz maerz mrz",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september",
    "october oktober",
    "november",
    "december dezember",
];

/// The order of day and month in an all-numeric date.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

fn month(word: &str) -> Option<u32> {
    let names_it =
        |names: &&str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(word));
    MONTHS
        .iter()
        .position(names_it)
        .map(|index| index as u32 + 1)
}

/// The date, read in one order.
pub fn read_in(text: &str, order: Order) -> Option<NaiveDate> {
    let text = plain(text).to_lowercase();
    // A time of day ends the date.
    let text = text.split_once(':').map_or(&*text, |(date, _)| {
        date.trim_end_matches(|c: char| c.is_ascii_digit())
    });
    let numbers: Vec<&str> = text
        .split(|c: char| !c.is_ascii_digit())
        .filter(|part| !part.is_empty())
        .collect();
    let named = text
        .split(|c: char| !c.is_alphabetic())
        .find_map(month)
        .map(|month| month.to_string());
    let (year, month, day) = match (named.as_deref(), numbers.as_slice()) {
        (Some(month), [year, day]) if year.len() == 4 => (*year, month, *day),
        (Some(month), [day, year]) => (*year, month, *day),
        (None, [packed]) if packed.len() == 8 => (&packed[..4], &packed[4..6], &packed[6..]),
        (None, [year, month, day]) if year.len() == 4 => (*year, *month, *day),
        (None, [day, month, year]) if order == Order::DayFirst => (*year, *month, *day),
        (None, [month, day, year]) => (*year, *month, *day),
        _ => return None,
    };
    let year = match (year.len(), year.parse::<i32>().ok()?) {
        (2, year) => year + if year < 70 { 2000 } else { 1900 },
        (4, year @ 1900..=2200) => year,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, month.parse().ok()?, day.parse().ok()?)
}

/// The order that a date proves, by making sense in only one.
pub fn order_shown_by(text: &str) -> Option<Order> {
    match (
        read_in(text, Order::DayFirst),
        read_in(text, Order::MonthFirst),
    ) {
        (Some(_), None) => Some(Order::DayFirst),
        (None, Some(_)) => Some(Order::MonthFirst),
        _ => None,
    }
}

/// The date, unless day and month could swap.
pub fn read(text: &str) -> Result<NaiveDate, Problem> {
    match (
        read_in(text, Order::DayFirst),
        read_in(text, Order::MonthFirst),
    ) {
        (Some(one), Some(other)) if one != other => Err(Problem::new(
            format!(
                "\"{text}\" is ambiguous: day and month could swap ({} or {})",
                spell(one),
                spell(other)
            ),
            format!("write {one} or {other}, or spell the month"),
        )),
        (Some(date), _) | (None, Some(date)) => Ok(date),
        (None, None) => Err(Problem::new(
            format!("\"{}\" is not a date", shorten(text)),
            "write it like 2026-03-04",
        )),
    }
}

/// A date that no reader can take the wrong way.
pub fn spell(date: NaiveDate) -> String {
    date.format("%-d %B %Y").to_string()
}

/// The date on this computer.
pub fn today() -> NaiveDate {
    chrono::Local::now().date_naive()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_give_the_same_day() {
        let spellings = "2016-03-24|2016/3/24|20160324|24 March 2016|Mar. 24th, 2016|24-Mar-16|3/24/2016|24.03.2016|\
                         24. März 2016|2016年3月24日|2016-03-24T09:30:00Z|Thursday, March 24, 2016";
        for text in spellings.split('|') {
            assert_eq!(
                read(text).map(spell).as_deref(),
                Ok("24 March 2016"),
                "{text}"
            );
        }
    }

    #[test]
    fn day_and_month_that_could_swap_are_refused() {
        assert!(read("3/4/2016").unwrap_err().message.contains("could swap"));
        assert!(read("4/4/2016").is_ok());
        assert!(read("2016-02-30").is_err());
    }
}
