//! A scenario as one file that needs no option.

use std::path::absolute;

use sim73::built_in_machines;
use toml::{Table, Value};

use crate::Scenario;

fn set(table: &mut Table, key: &str, value: Value) {
    let Some((first, rest)) = key.split_once('.') else {
        return drop(table.insert(key.into(), value));
    };
    if let Value::Table(inner) = table.entry(first).or_insert(Table::new().into()) {
        set(inner, rest, value);
    }
}

impl Scenario {
    /// Its text with its overrides and its faults written in, and its paths good from any folder.
    #[doc(hidden)]
    pub fn standalone(&self) -> String {
        let mut table: Table = self.text.parse().unwrap_or_default();
        let of_machine =
            self.machine_overrides.iter().map(|it| (format!("override.{}", it.0), it.1.clone()));
        for (key, text) in self.own_overrides.iter().cloned().chain(of_machine) {
            set(&mut table, &key, text.parse().unwrap_or(Value::String(text)));
        }
        let anywhere = |path: &str| {
            absolute(self.beside(path)).unwrap_or_default().to_string_lossy().into_owned()
        };
        if !built_in_machines().any(|it| it.0 == self.file.machine) {
            set(&mut table, "machine", anywhere(&self.file.machine).into());
        }
        self.file.dialect.iter().for_each(|path| set(&mut table, "dialect", anywhere(path).into()));
        if let Some(words) = &self.file.host.program {
            set(
                &mut table,
                "host.program",
                [&["env".into(), "-C".into(), anywhere(".")], &words[..]].concat().into(),
            );
        }
        set(&mut table, "faults", [&self.file.faults[..], &self.faults].concat().into());
        table.to_string()
    }
}
