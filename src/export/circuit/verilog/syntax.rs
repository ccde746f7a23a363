//! The small pieces of Verilog that every module is made of.

/// What goes between `wire` and a name.
pub fn range(width: u32) -> String {
    if width == 1 {
        String::new()
    } else {
        format!("[{}:0] ", width - 1)
    }
}

pub fn literal(value: u64, width: u32) -> String {
    match value {
        _ if width == 1 => format!("1'b{value}"),
        ..100 => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:x}"),
    }
}

/// `count` bits from bit `from` up, of a wire that is `width` bits wide.
pub fn bits_of(name: &str, width: u32, from: u32, count: u32) -> String {
    match count {
        _ if count == width => name.to_owned(),
        1 => format!("{name}[{from}]"),
        _ => format!("{name}[{}:{from}]", from + count - 1),
    }
}

/// One item to a line, with commas between.
fn list(items: &[String], indent: &str) -> String {
    items
        .iter()
        .map(|item| format!("{indent}{item}"))
        .collect::<Vec<_>>()
        .join(",\n")
}

pub fn module(name: &str, ports: &[String], body: &str) -> String {
    format!(
        "module {name} (\n{}\n);\n{}\nendmodule\n",
        list(ports, "    "),
        body.trim_end()
    )
}

/// A port of a submodule, and the top module's expression that it is connected to.
pub struct SubmodulePort {
    declaration: String,
    connection: String,
}

impl SubmodulePort {
    pub fn input(name: &str, width: u32, connected_to: &str) -> Self {
        Self::new("input", name, width, connected_to)
    }

    pub fn output(name: &str, width: u32, connected_to: &str) -> Self {
        Self::new("output", name, width, connected_to)
    }

    fn new(direction: &str, name: &str, width: u32, connected_to: &str) -> Self {
        Self {
            declaration: format!("{direction} wire {}{name}", range(width)),
            connection: format!(".{name}({connected_to})"),
        }
    }
}

/// A module and its one instance, which has the module's name.
pub struct Submodule {
    pub definition: String,
    pub instance: String,
}

impl Submodule {
    pub fn new(name: &str, ports: &[SubmodulePort], body: &str) -> Self {
        let declarations: Vec<String> = ports.iter().map(|port| port.declaration.clone()).collect();
        let connections: Vec<String> = ports.iter().map(|port| port.connection.clone()).collect();
        Self {
            definition: module(name, &declarations, body),
            instance: format!(
                "    {name} {name} (\n{}\n    );\n",
                list(&connections, "        ")
            ),
        }
    }
}

/// Breaks long lines before a `separator`.
pub fn wrapped(text: &str, separator: &str) -> String {
    const COLUMNS: usize = 100;
    let mut result = String::new();
    for line in text.lines() {
        let mut column = 0;
        for (index, piece) in line.split(separator).enumerate() {
            if index > 0 && column + separator.len() + piece.len() > COLUMNS {
                let indent = "            ";
                result += &format!("{}\n{indent}", separator.trim_end());
                column = indent.len();
            } else if index > 0 {
                result += separator;
                column += separator.len();
            }
            result += piece;
            column += piece.len();
        }
        result.push('\n');
    }
    result
}
