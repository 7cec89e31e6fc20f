//! The syntax tree. Expressions and statements lie in flat lists, so a deep tree needs no deep stack to drop.

use std::ops::Index;

pub use super::lexer::Ident;
pub use super::types::Modifiers;

use super::lexer::Name;
use super::report::At;
use super::types::Kind;

#[derive(Default)]
pub struct Ast {
    pub expressions: Vec<Expr>,
    pub statements: Vec<Stmt>,
    /// How many declarators there are: each has a number.
    pub declarators: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExprId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StmtId(pub u32);

impl Index<ExprId> for Ast {
    type Output = Expr;
    fn index(&self, id: ExprId) -> &Expr {
        &self.expressions[id.0 as usize]
    }
}

impl Index<StmtId> for Ast {
    type Output = Stmt;
    fn index(&self, id: StmtId) -> &Stmt {
        &self.statements[id.0 as usize]
    }
}

pub struct Expr {
    pub kind: ExprKind,
    pub at: At,
}

pub enum ExprKind {
    /// The kind is the suffix's. As in fxc, a plain decimal is an `Int` even where that makes it negative.
    Integer(u64, Option<Kind>),
    Real(f64, Option<Kind>),
    Truth(bool),
    Text(Name),
    Name(Name),
    Unary(Unary, ExprId),
    /// `++` or `--`, as `Add` or `Subtract`.
    Step {
        operator: Binary,
        target: ExprId,
        gives_old: bool,
    },
    Binary(Binary, ExprId, ExprId),
    Assign(Option<Binary>, ExprId, ExprId),
    Choose([ExprId; 3]),
    Cast(Box<TypeName>, ExprId),
    Construct(Box<TypeName>, Vec<ExprId>),
    SizeOf(TemplateArgument),
    /// `S<T>::name`.
    Scoped(Box<TypeName>, Ident),
    Call(Box<Callee>, Vec<ExprId>),
    Method(ExprId, Box<Callee>, Vec<ExprId>),
    Member(ExprId, Ident),
    Index(ExprId, ExprId),
    /// `{ a, b }`.
    List(Vec<ExprId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Not,
    Complement,
}

impl Unary {
    pub fn symbol(self) -> &'static str {
        match self {
            Unary::Plus => "+",
            Unary::Minus => "-",
            Unary::Not => "!",
            Unary::Complement => "~",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    AtMost,
    AtLeast,
    Equal,
    Unequal,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
    Comma,
}

impl Binary {
    /// Each operator, its symbol and how tightly it binds.
    pub const ALL: [(Binary, &str, u8); 19] = [
        (Binary::Multiply, "*", 10),
        (Binary::Divide, "/", 10),
        (Binary::Remainder, "%", 10),
        (Binary::Add, "+", 9),
        (Binary::Subtract, "-", 9),
        (Binary::ShiftLeft, "<<", 8),
        (Binary::ShiftRight, ">>", 8),
        (Binary::Less, "<", 7),
        (Binary::Greater, ">", 7),
        (Binary::AtMost, "<=", 7),
        (Binary::AtLeast, ">=", 7),
        (Binary::Equal, "==", 6),
        (Binary::Unequal, "!=", 6),
        (Binary::BitAnd, "&", 5),
        (Binary::BitXor, "^", 4),
        (Binary::BitOr, "|", 3),
        (Binary::And, "&&", 2),
        (Binary::Or, "||", 1),
        (Binary::Comma, ",", 0),
    ];

    pub fn symbol(self) -> &'static str {
        Binary::ALL[self as usize].1
    }
}

pub struct TypeName {
    pub modifiers: Modifiers,
    pub name: Ident,
    /// What stands between `<` and `>`, if there are any.
    pub arguments: Option<Vec<TemplateArgument>>,
    /// The last name of `S<T>::name`.
    pub nested: Option<Ident>,
    /// The body of `struct S { … }`, where the type is defined on the spot.
    pub definition: Option<Box<Struct>>,
    /// Likewise of `enum E { … }`.
    pub enumeration: Option<Box<Enum>>,
    /// Array lengths that follow the type in a cast.
    pub lengths: Vec<Option<ExprId>>,
}

impl TypeName {
    pub fn plain(name: Ident) -> TypeName {
        TypeName {
            modifiers: Modifiers::default(),
            name,
            arguments: None,
            nested: None,
            definition: None,
            enumeration: None,
            lengths: Vec::new(),
        }
    }

    /// The first argument, if it is a type.
    pub fn element(&self) -> Option<&TypeName> {
        match self.arguments.as_ref()?.first()? {
            TemplateArgument::Type(element) => Some(element),
            TemplateArgument::Value(_) => None,
        }
    }

    /// `auto`, which only the built-in library may write.
    pub fn is_inferred(&self) -> bool {
        self.name.at.file == At::BUILT_IN && &*self.name.name == "auto"
    }
}

/// A type or a value: what angle brackets hold, and `sizeof` takes.
pub enum TemplateArgument {
    Type(Box<TypeName>),
    Value(ExprId),
}

pub struct TemplateParameter {
    pub name: Ident,
    /// `None` for `typename`.
    pub ty: Option<Box<TypeName>>,
    pub default: Option<TemplateArgument>,
}

/// `template <…>` and the function, struct or alias that follows.
pub struct Template {
    pub at: At,
    pub parameters: Vec<TemplateParameter>,
    pub item: Box<Item>,
}

/// What a call names: `f`, `f<uint>` or `S<T>::f`.
pub struct Callee {
    pub scope: Option<Box<TypeName>>,
    pub name: Ident,
    pub arguments: Option<Vec<TemplateArgument>>,
}

/// `using namespace N;` or `using N::name;`.
pub struct Using {
    pub path: Ident,
    pub is_namespace: bool,
}

pub struct Enum {
    /// `enum class`.
    pub is_scoped: bool,
    pub underlying: Option<Box<TypeName>>,
    pub members: Vec<(Ident, Option<ExprId>)>,
}

pub struct Struct {
    pub base: Option<Box<TypeName>>,
    pub is_interface: bool,
    pub members: Vec<Item>,
}

/// `register(u1, space2)`.
#[derive(Clone, Copy)]
pub struct RegisterName {
    /// The letter, in lower case, and the number.
    pub slot: Option<(char, u32)>,
    pub space: u32,
    pub at: At,
}

/// What follows the colons after a name.
#[derive(Default)]
pub struct Bindings {
    pub semantic: Option<Ident>,
    pub registers: Vec<RegisterName>,
    /// `packoffset`, in words.
    pub offset: Option<(u32, At)>,
    /// The width of a bit field.
    pub bits: Option<ExprId>,
}

pub struct Declarator {
    pub number: u32,
    pub name: Ident,
    /// Outermost first; `None` for `[]`.
    pub lengths: Vec<Option<ExprId>>,
    pub bindings: Bindings,
    pub initial: Option<ExprId>,
}

pub struct Declaration {
    pub ty: TypeName,
    pub declarators: Vec<Declarator>,
}

pub struct Attribute {
    pub name: Ident,
    pub arguments: Vec<ExprId>,
}

pub struct Function {
    pub attributes: Vec<Attribute>,
    pub returns: TypeName,
    pub name: Ident,
    /// What follows the name of a specialisation.
    pub arguments: Option<Vec<TemplateArgument>>,
    pub parameters: Vec<(TypeName, Declarator)>,
    pub semantic: Option<Ident>,
    pub body: Option<StmtId>,
    /// The closing brace.
    pub end: At,
}

impl Function {
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes
            .iter()
            .find(|attribute| attribute.name.name.eq_ignore_ascii_case(name))
    }
}

/// `cbuffer` or `tbuffer`.
pub struct Buffer {
    pub name: Ident,
    pub is_texture: bool,
    pub bindings: Bindings,
    pub members: Vec<Item>,
}

pub enum Item {
    Variables(Declaration),
    Typedef(Declaration),
    Function(Function),
    Buffer(Buffer),
    Namespace(Name, Vec<Item>),
    Template(Template),
    Using(Using),
}

pub struct Stmt {
    pub kind: StmtKind,
    pub at: At,
    /// Its last token.
    pub end: At,
}

pub enum StmtKind {
    Block(Vec<StmtId>),
    Expression(ExprId),
    Variables(Box<Declaration>),
    Typedef(Box<Declaration>),
    Using(Using),
    /// `if`, and each `else if` that follows it.
    If {
        arms: Vec<(ExprId, StmtId)>,
        otherwise: Option<StmtId>,
    },
    Loop(Loop),
    Switch(ExprId, Vec<StmtId>),
    /// `None` for `default`.
    Case(Option<ExprId>),
    Break,
    Continue,
    Discard,
    Return(Option<ExprId>),
}

pub struct Loop {
    pub keyword: &'static str,
    /// Whether the keyword stands in the file, and not in a macro.
    pub is_written_out: bool,
    pub allows_uav_condition: bool,
    pub has_continue: bool,
    /// `[unroll(n)]` makes `n` copies, so the loop has no more turns than that.
    pub most_turns: Option<ExprId>,
    pub start: Option<StmtId>,
    pub condition: Option<ExprId>,
    pub step: Option<ExprId>,
    pub body: StmtId,
}
