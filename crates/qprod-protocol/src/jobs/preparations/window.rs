//! The one condition across senders: `B.x - A.y BETWEEN m AND n`.

use super::owners::{Mention, named};
use crate::jobs::options::OwnedColumn;
use qprod_base::{Result, invalid, require};
use qprod_data::expression::{Expression, Form, Operator};

/// The jobs that can have a window.
pub const JOBS: [&str; 2] = ["table", "regress"];
const MOST_DAYS: i64 = 366;

/// A row of B counts only if its `day` is from `least` to `most` days after A's `start` for its key.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    pub day: OwnedColumn,
    pub start: OwnedColumn,
    pub least: i32,
    pub most: i32,
}

fn is_day(expression: &Expression) -> bool {
    match &expression.form {
        Form::Cast(kind) => kind == "date" && is_day(&expression.operands[0]),
        form => matches!(form, Form::Column(_)),
    }
}

fn days(limit: &Expression) -> Result<i32> {
    let days = if let Form::Number(digits) = &limit.form { digits.parse().ok() } else { None };
    days.filter(|days| (-1_000_000..=1_000_000).contains(days)).ok_or_else(|| {
        limit.fault(invalid!("a window's ends are whole numbers of days, up to a million; write them as in BETWEEN 0 AND 30"))
    })
}

impl Window {
    /// The window that a `condition` across senders states, or `None` if it has another form.
    pub(super) fn of(
        condition: &Expression,
        mentions: &[Mention],
        owners: &[String],
    ) -> Result<Option<Self>> {
        let (Form::Between { is_negated: false }, [difference, least, most]) =
            (&condition.form, &condition.operands[..])
        else {
            return Ok(None);
        };
        if difference.form != Form::Binary(Operator::Subtract)
            || !difference.operands.iter().all(is_day)
        {
            return Ok(None);
        }
        let owned = |Mention { owner, name, .. }: &Mention| {
            let sender = (*owner)?;
            Some(OwnedColumn {
                sender,
                name: name.clone(),
                heading: format!("{}.{name}", owners[sender]),
            })
        };
        let (Some(day), Some(start)) = (owned(&mentions[0]), owned(&mentions[1])) else {
            return Ok(None);
        };
        let window = Self { day, start, least: days(least)?, most: days(most)? };
        let length = i64::from(window.most) - i64::from(window.least) + 1;
        require!(
            length > 0,
            or = most
                .fault(invalid!("this window ends before it starts; put the lesser number first"))
        );
        require!(
            length <= MOST_DAYS,
            or = most.fault(invalid!(
                "this window has {length} days, and the limit is {MOST_DAYS}; shorten it"
            ))
        );
        Ok(Some(window))
    }

    /// The canonical text of its `--where`.
    pub fn condition(&self, owners: &[String]) -> String {
        let [day, start] =
            [&self.day, &self.start].map(|column| named(&[&owners[column.sender], &column.name]));
        format!("{day} - {start} BETWEEN {} AND {}", self.least, self.most)
    }
}
