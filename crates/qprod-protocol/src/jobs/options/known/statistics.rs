//! The options that add to the question of a table or a fit.

use super::JobOption;
use qprod_base::option::{Definition, Kind};
use qprod_base::phrase;

pub const KEEP: JobOption = JobOption {
    definition: Definition {
        name: "keep",
        kind: Kind::Texts,
        placeholder: "OWNER",
        help: "The senders whose keys count even where the other lacks them. A table \
                has rows of their own for those keys.",
    },
    jobs: &["table", "regress"],
    is_argument: false,
    scope: || phrase!("is for table and regress"),
};

pub const ROWS: JobOption = JobOption {
    definition: Definition {
        name: "rows",
        kind: Kind::Texts,
        placeholder: "OWNER",
        help: "The senders whose rows are counted, beside the count of keys.",
    },
    jobs: &["table"],
    is_argument: false,
    scope: || phrase!("is for table"),
};

pub const MEAN: JobOption = JobOption {
    definition: Definition {
        name: "mean",
        kind: Kind::Texts,
        placeholder: "OWNER.COLUMN",
        help: "The columns to average over their rows. A mean discloses both its sum \
                and its number of rows.",
    },
    jobs: &["table"],
    is_argument: false,
    scope: || phrase!("is for table"),
};

pub const DISCLOSE: JobOption = JobOption {
    definition: Definition {
        name: "disclose",
        kind: Kind::Texts,
        placeholder: "OWNER.COLUMN",
        help: "Columns of one sender's that the table is grouped by. The receiver learns \
                how many keys that sender has in each of their groups, and how many of those \
                are common. In return the messages do not grow with those groups.",
    },
    jobs: &["table"],
    is_argument: false,
    scope: || phrase!("is for table"),
};
