//! The variables that the compiler makes for itself.

use compact_str::format_compact;

use super::Name;

macro_rules! hidden {
    ($($(#[$doc:meta])* $variant:ident = $spelling:literal,)*) => {
        /// A value that a frame holds under a name which no script can write.
        ///
        /// Snapshots store the spellings, so those never change.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Hidden {
            $($(#[$doc])* $variant,)*
            /// One of the indexes in Danmakufu's `a[i][j] += x`, which are worked out only once.
            Index(usize),
        }

        impl Hidden {
            /// The name under which the syntax tree declares this variable and a snapshot stores
            /// it.
            pub fn spelling(self) -> Name {
                match self {
                    $(Self::$variant => Name::const_new($spelling),)*
                    Self::Index(position) => format_compact!("(index {position})"),
                }
            }

            /// The variable whose [`Self::spelling`] is `name`, if there is one.
            pub fn spelled(name: &str) -> Option<Self> {
                match name {
                    $($spelling => Some(Self::$variant),)*
                    _ => name.strip_prefix("(index ")?.strip_suffix(')')?.parse().ok().map(Self::Index),
                }
            }
        }
    };
}

hidden! {
    /// The variable of nh's `loop n`.
    Count = "(count)",
    /// The variable of a Danmakufu loop that counts.
    Pass = "(pass)",
    /// The bound at which Danmakufu's `descent` stops.
    Floor = "(floor)",
    /// The value that Danmakufu's `alternative` compares with each case.
    Subject = "(alternative)",
    /// The present value of a range, when the loop's variable is kept elsewhere.
    Counter = "(counter)",
    /// The end of a range.
    Limit = "(limit)",
    /// The last value that a reversed range will reach.
    Last = "(last)",
    /// The step of a range.
    Step = "(step)",
    /// The value from which a range counts its steps.
    First = "(first)",
    /// How many steps a range has taken.
    Steps = "(steps)",
    /// What a `for` loop goes through.
    Collection = "(collection)",
    /// How many items a loop has taken.
    Position = "(position)",
    /// How many items a reversed loop has yet to take.
    Remaining = "(remaining)",
    /// The keys of the table that a loop goes through, or its byte offset in a string.
    Keys = "(keys)",
    /// Where to go on after a deferred block.
    Link = "(link)",
    /// The result or the error that waits while a deferred block runs.
    Outgoing = "(outgoing)",
}
