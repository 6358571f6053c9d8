//! Every option of a job, each defined once.
//!
//! The command's flags and help, the job file and Python's keywords all follow from this list. So
//! do Python's types, the methods of the Rust API and the manual's table, which are generated.

mod release;
mod statistics;

pub use release::*;
pub use statistics::*;

use qprod_base::option::{Definition, Kind};
use qprod_base::{Phrase, phrase};

#[derive(Debug)]
pub struct JobOption {
    pub definition: Definition,
    /// The jobs whose own command or function offers it. A job file may have any option.
    pub jobs: &'static [&'static str],
    /// Whether it states the question, so that Python and Rust take it as an argument of its own.
    pub is_argument: bool,
    /// What follows its name when it is given to a job that cannot use it.
    pub scope: fn() -> Phrase,
}

/// In the order in which help shows them.
pub const JOB_OPTIONS: &[&JobOption] = &[
    &BY,
    &SUM,
    &ROWS,
    &MEAN,
    &Y,
    &X,
    &KEEP,
    &MATCH,
    &MIN_SHARED_KEYS,
    &TAKE,
    &LET,
    &WHERE,
    &FIRST,
    &LAST,
    &COUNT,
    &BITS,
    &KEYED,
    &RESULT_TO,
    &MIN_COUNT,
    &SHOW_ZEROS,
    &ROUND,
    &EPSILON,
    &CLAMP,
    &DISCLOSE,
    &MAX_GROUPS,
    &SCHEME,
    &DIGITS,
    &DECIMALS,
    &KEY_KIND,
    &IGNORE_CASE,
    &IGNORE_UNKNOWN,
    &MAX_KEYS,
    &PAD_ITEMS,
    &PAD_ROWS,
    &PAD_WIDTH,
];

pub const BY: JobOption = JobOption {
    definition: Definition {
        name: "by",
        kind: Kind::Groupings,
        placeholder: "OWNER.COLUMN[=VALUE,...]",
        help: "The columns to group by. List a column's values as \
                `alice.area=north,south`, or as `alice.area=@FILE` with one on each \
                line. On one machine the list may be left out.",
    },
    jobs: &["table"],
    is_argument: true,
    scope: || phrase!("is for table"),
};

pub const SUM: JobOption = JobOption {
    definition: Definition {
        name: "sum",
        kind: Kind::Texts,
        placeholder: "TERM",
        help: "What to add up beside the count: a column, `bob.amount`, or one of each \
                sender's multiplied, `alice.price*bob.units`.",
    },
    jobs: &["table"],
    is_argument: true,
    scope: || phrase!("is for table"),
};

pub const Y: JobOption = JobOption {
    definition: Definition {
        name: "y",
        kind: Kind::Text,
        placeholder: "OWNER.COLUMN",
        help: "What to predict: a column, or a key's total as `sum(OWNER.COLUMN)`, \
                `rows(OWNER)` or `any(OWNER)`.",
    },
    jobs: &["regress"],
    is_argument: true,
    scope: || phrase!("is for regress"),
};

pub const X: JobOption = JobOption {
    definition: Definition {
        name: "x",
        kind: Kind::Columns,
        placeholder: "OWNER.COLUMN",
        help: "What to predict it from: columns, or a key's totals. A column of labels \
                lists them with its reference first: `alice.sex=F,M`.",
    },
    jobs: &["regress"],
    is_argument: true,
    scope: || phrase!("is for regress"),
};

pub const MATCH: JobOption = JobOption {
    definition: Definition {
        name: "match",
        kind: Kind::Texts,
        placeholder: "RULE",
        help: "The rules by which records match. Each has columns that must all agree, \
                `surname:name,born:date`, or some of them, `3 of \
                given,surname,born,postcode`. `COLUMN:KIND` gives a kind of key.",
    },
    jobs: &["table", "regress", "link"],
    is_argument: true,
    scope: || phrase!("is for link, and for table and regress with no --universe"),
};

pub const MIN_SHARED_KEYS: JobOption = JobOption {
    definition: Definition {
        name: "min_shared_keys",
        kind: Kind::Count,
        placeholder: "K",
        help: "Link no two records that share fewer keys than this.",
    },
    jobs: &["link"],
    is_argument: false,
    scope: || phrase!("is for link"),
};

pub const TAKE: JobOption = JobOption {
    definition: Definition {
        name: "take",
        kind: Kind::Columns,
        placeholder: "OWNER.COLUMN",
        help: "The columns that the receiver gets for each link.",
    },
    jobs: &["link"],
    is_argument: true,
    scope: || phrase!("is for link"),
};

pub const LET: JobOption = JobOption {
    definition: Definition {
        name: "let",
        kind: Kind::Definitions,
        placeholder: "[OWNER.]NAME=EXPR",
        help: "Columns to derive in SQL, such as `bob.size=band(amount, 10, 50)`. Each \
                is usable wherever a column is. With no owner, every sender has it.",
    },
    jobs: &["dot", "intersect", "table", "regress", "link"],
    is_argument: false,
    scope: for_keyed_rows,
};

pub const WHERE: JobOption = JobOption {
    definition: Definition {
        name: "where",
        kind: Kind::Texts,
        placeholder: "EXPR",
        help: "Conditions in SQL that a row must meet, such as `bob.amount > 0`. Each \
                names one sender's columns, or with no owner applies to every sender.",
    },
    jobs: &["dot", "intersect", "table", "regress", "link"],
    is_argument: false,
    scope: for_keyed_rows,
};

pub const FIRST: JobOption = JobOption {
    definition: Definition {
        name: "first",
        kind: Kind::Texts,
        placeholder: "OWNER.COLUMN",
        help: "Keep one of this sender's rows for each key: that with the earliest date \
                and time, or with `::number` after the column the least number.",
    },
    jobs: &["table", "regress"],
    is_argument: false,
    scope: || phrase!("is for table and regress"),
};

pub const LAST: JobOption = JobOption {
    definition: Definition {
        name: "last",
        kind: Kind::Texts,
        placeholder: "OWNER.COLUMN",
        help: "Keep one of this sender's rows for each key: that with the latest date \
                and time, or with `::number` after the column the greatest number.",
    },
    ..FIRST
};

pub const COUNT: JobOption = JobOption {
    definition: Definition {
        name: "count",
        kind: Kind::Switch,
        placeholder: "",
        help: "Give only the number of common items, or of links.",
    },
    jobs: &["intersect", "link"],
    is_argument: true,
    scope: || phrase!("is for intersect and link"),
};

pub const BITS: JobOption = JobOption {
    definition: Definition {
        name: "bits",
        kind: Kind::Switch,
        placeholder: "",
        help: "The article's binary dot product: inputs are 0 or 1, and the result is \
                the count of common ones.",
    },
    jobs: &["dot"],
    is_argument: true,
    scope: || phrase!("is for dot"),
};

pub const KEYED: JobOption = JobOption {
    definition: Definition {
        name: "keyed",
        kind: Kind::Switch,
        placeholder: "",
        help: "The rows of a dot product meet by key, with no universe.",
    },
    jobs: &[],
    is_argument: true,
    scope: || phrase!("is for dot"),
};

pub const SCHEME: JobOption = JobOption {
    definition: Definition {
        name: "scheme",
        kind: Kind::Choice(&["paper", "compact"]),
        placeholder: "SCHEME",
        help: "How products are encoded. The default is `paper`, and `compact` sends \
                less, in fields up to order 2^20.",
    },
    jobs: &["product"],
    is_argument: false,
    scope: || phrase!("compact is for product with a --field of order up to 2^20"),
};

pub const DIGITS: JobOption = JobOption {
    definition: Definition {
        name: "digits",
        kind: Kind::Count,
        placeholder: "N",
        help: "The most digits before the point of an exact decimal. On one machine it \
                follows from the inputs, and a new job file has 12.",
    },
    jobs: &["product", "dot", "table", "regress"],
    is_argument: false,
    scope: for_decimals,
};

pub const DECIMALS: JobOption = JobOption {
    definition: Definition {
        name: "decimals",
        kind: Kind::Count,
        placeholder: "N",
        help: "The most digits after the point of an exact decimal. On one machine it \
                follows from the inputs, and a new job file has 6.",
    },
    jobs: &["product", "dot", "table", "regress"],
    is_argument: false,
    scope: for_decimals,
};

pub const KEY_KIND: JobOption = JobOption {
    definition: Definition {
        name: "key_kind",
        kind: Kind::Joined,
        placeholder: "KIND",
        help: "What each key column holds, so that both sides clean it alike: `text`, \
                `email`, `phone`, `date`, `number`, `id` or `name`. Several are joined \
                by commas.",
    },
    jobs: &["dot", "intersect", "table", "regress"],
    is_argument: false,
    scope: || {
        phrase!(
            "is for intersect, table, regress and dot by key; link takes COLUMN:KIND in --match"
        )
    },
};

pub const IGNORE_CASE: JobOption = JobOption {
    definition: Definition {
        name: "ignore_case",
        kind: Kind::Switch,
        placeholder: "",
        help: "Fold the case of items and keys that are text.",
    },
    jobs: &["dot", "intersect", "table", "regress", "link"],
    is_argument: false,
    scope: for_keyed_rows,
};

pub const IGNORE_UNKNOWN: JobOption = JobOption {
    definition: Definition {
        name: "ignore_unknown",
        kind: Kind::Switch,
        placeholder: "",
        help: "Drop rows whose key is not in the universe, or whose group is not in a \
                table's list, rather than stop.",
    },
    jobs: &["dot", "intersect", "table", "regress"],
    is_argument: false,
    scope: || phrase!("needs a --universe, or a table whose --by lists its values"),
};

pub const MAX_KEYS: JobOption = JobOption {
    definition: Definition {
        name: "max_keys",
        kind: Kind::Count,
        placeholder: "N",
        help: "With no universe, the most keys that either sender may have. The second \
                sends about 96 bytes for each. On one machine it follows from the \
                inputs, and a new job file has 100,000.",
    },
    jobs: &["dot", "table", "regress"],
    is_argument: false,
    scope: || phrase!("is for table, regress and dot by key, with no --universe"),
};

pub const PAD_ITEMS: JobOption = JobOption {
    definition: Definition {
        name: "pad_items",
        kind: Kind::Count,
        placeholder: "N",
        help: "With no universe, pad each side to this many items, keys or records. \
                Otherwise the receiver learns how many each has.",
    },
    jobs: &["dot", "intersect", "table", "regress", "link"],
    is_argument: false,
    scope: || {
        phrase!("is for link, and for intersect, table, regress and dot by key with no --universe")
    },
};

pub const PAD_ROWS: JobOption = JobOption {
    definition: Definition {
        name: "pad_rows",
        kind: Kind::Count,
        placeholder: "N",
        help: "Pad each side of a linkage to this many rows, rather than to as many as \
                its padded records.",
    },
    jobs: &["link"],
    is_argument: false,
    scope: || phrase!("is for link with --take"),
};

pub const PAD_WIDTH: JobOption = JobOption {
    definition: Definition {
        name: "pad_width",
        kind: Kind::Count,
        placeholder: "BYTES",
        help: "With no universe, pad each item, or each row's taken cells, to this \
                many bytes. Otherwise the receiver learns the longest.",
    },
    jobs: &["intersect", "link"],
    is_argument: false,
    scope: || phrase!("is for link and intersect, with no --universe and no --count"),
};

fn for_keyed_rows() -> Phrase {
    phrase!("is for jobs whose rows have keys: intersect, table, regress, link, and dot by key")
}

fn for_decimals() -> Phrase {
    phrase!(
        "is for exact decimals: product or dot with no --field or --bits, regress, or table with a --sum or --mean"
    )
}
