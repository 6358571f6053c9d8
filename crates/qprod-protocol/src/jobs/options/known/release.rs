//! The options that make a result safe to release.

use super::JobOption;
use qprod_base::option::{Definition, Kind};
use qprod_base::phrase;

pub const RESULT_TO: JobOption = JobOption {
    definition: Definition {
        name: "result_to",
        kind: Kind::Texts,
        placeholder: "NAME",
        help: "The senders who read the result. The receiver then only combines their \
                messages, and never sees it.",
    },
    jobs: &["dot", "intersect", "table", "regress"],
    is_argument: false,
    scope: || phrase!("is for table, regress, dot by key, and intersect with no --universe"),
};

pub const MIN_COUNT: JobOption = JobOption {
    definition: Definition {
        name: "min_count",
        kind: Kind::Count,
        placeholder: "T",
        help: "Hide each row of a table whose count is under this, and withhold a fit \
                of fewer matched keys. It is at most 1,000.",
    },
    jobs: &["table", "regress"],
    is_argument: false,
    scope: || phrase!("is for table and regress"),
};

pub const SHOW_ZEROS: JobOption = JobOption {
    definition: Definition {
        name: "show_zeros",
        kind: Kind::Switch,
        placeholder: "",
        help: "Where small rows are hidden, show those whose count is 0.",
    },
    jobs: &["table"],
    is_argument: false,
    scope: || phrase!("is for table with --min-count"),
};

pub const ROUND: JobOption = JobOption {
    definition: Definition {
        name: "round",
        kind: Kind::Count,
        placeholder: "N",
        help: "Round each count, of keys or of rows, to the nearest multiple of this, \
                with halves going up. It is at most 100.",
    },
    jobs: &["table"],
    is_argument: false,
    scope: || phrase!("is for table"),
};

pub const EPSILON: JobOption = JobOption {
    definition: Definition {
        name: "epsilon",
        kind: Kind::Decimal,
        placeholder: "E",
        help: "Add noise that gives each key of each file differential privacy with \
                this epsilon. A smaller one adds more noise.",
    },
    jobs: &["table"],
    is_argument: false,
    scope: || phrase!("is for table"),
};

pub const CLAMP: JobOption = JobOption {
    definition: Definition {
        name: "clamp",
        kind: Kind::Ranges,
        placeholder: "TERM=LOW:HIGH",
        help: "Bring each key's total in a group within bounds: `bob.amount=0:500`, or \
                `rows(bob)=0:20`. Noise needs this for everything that is added up.",
    },
    jobs: &["table"],
    is_argument: false,
    scope: || phrase!("is for table"),
};

pub const MAX_GROUPS: JobOption = JobOption {
    definition: Definition {
        name: "max_groups",
        kind: Kind::Ranges,
        placeholder: "OWNER=M",
        help: "The most groups that one of a sender's keys counts in: `bob=3`. It is 1 \
                unless given. With noise, a key keeps the groups that come first in the \
                file. With disclosed columns it counts their groups, and more are refused.",
    },
    jobs: &["table"],
    is_argument: false,
    scope: || phrase!("is for table with --epsilon or --disclose"),
};
