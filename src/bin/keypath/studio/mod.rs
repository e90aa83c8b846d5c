pub fn open_window(_: Option<crate::arguments::Edit>) -> crate::output::Outcome { Ok(()) }
