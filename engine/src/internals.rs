//! The engine's other crates, as the command and the page reach them. Every path here that was released must stay.

pub use lanewise_asm::dxbc;
pub use lanewise_graphics::texture;
pub use lanewise_hlsl as hlsl;
pub use lanewise_machine::{diagnosis, explore, machine, run, verify};
pub use lanewise_program::{alu, diagnostic, finding, isa, program, word};
pub use lanewise_scenario::{schedule, text};

pub mod asm {
    pub use lanewise_asm::{Loaded, listing, load, looks_like, parse, print};
}

pub mod coverage {
    pub use lanewise_machine::coverage::Coverage;
    pub use lanewise_machine::gaps::Gaps;
}

pub mod scenario {
    pub use lanewise_scenario::{
        Binding, Condition, FrontEnd, Language, MemoryModel, OVERRIDES_FILE, Pass, Progress,
        Runtime, Scenario, Setup, Source, edit, limits,
    };
}

pub mod stage {
    pub use lanewise_graphics::stage::{Input, Pixel};
    pub use lanewise_machine::launch::Launch;
}

pub mod validate {
    pub use lanewise_program::validate::check;
}

pub mod arrange {
    use std::cmp::Ordering;

    /// Other names for the standard stable sorts.
    pub trait Arrange<T> {
        fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

        fn arrange_by_key<Key: Ord>(&mut self, key: impl Fn(&T) -> Key) {
            self.arrange_by(|a, b| key(a).cmp(&key(b)));
        }

        fn arrange(&mut self)
        where
            T: Ord,
        {
            self.arrange_by(T::cmp);
        }
    }

    impl<T> Arrange<T> for [T] {
        fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
            self.sort_by(compare);
        }
    }
}
