#include "framework/expression/parser.hpp"

#include "framework/expression/algebra.hpp"
#include "framework/expression/fields.hpp"
#include "framework/expression/lexer.hpp"
#include "framework/support/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace polyvem::expression {
namespace {

const Function* find_function(std::string_view name) {
    for (const Function& function : functions()) {
        if (equal_ignoring_case(function.name, name)) {
            return &function;
        }
    }
    return nullptr;
}

bool is_comparison(const Token& token) {
    return token.is("<") || token.is("<=") || token.is(">") || token.is(">=") || token.is("==") || token.is("!=");
}

/// Recursive descent, with one function for each level of precedence, loosest first.
class Parser {
public:
    Parser(const Source& source, const FormulaNames& names)
        : source_(source), names_(names), tokens_(tokenize(source)) {}

    Terms formula() {
        if (peek().kind == Token::Kind::end) {
            fail(peek(), "the formula is empty");
        }
        const TermId root = disjunction();
        if (peek().kind != Token::Kind::end) {
            refuse_after_value();
        }
        if (!std::isfinite(graph_.constant_value(root).value_or(0))) {
            fail(tokens_.front(), "the value of this formula is not finite");
        }
        return graph_.extract(root);
    }

private:
    const Token& peek() const { return tokens_[next_]; }
    [[noreturn]] void fail(const Token& token, const std::string& cause) const { source_.fail(token.position, cause); }

    bool accept(std::string_view symbol) {
        const bool found = peek().is(symbol);
        next_ += found ? 1 : 0;
        return found;
    }

    /// Every recursion goes through here, so that the stack has a bound.
    TermId nested(TermId (Parser::*rule)()) {
        if (++depth_ > Formula::deepest_nesting) {
            fail(peek(), fmt::format("the formula is nested more than {} deep", Formula::deepest_nesting));
        }
        const TermId term = (this->*rule)();
        --depth_;
        return term;
    }

    TermId disjunction() {
        TermId term = conjunction();
        while (accept("||")) {
            term = algebra_.make(Operation::either, {term, conjunction()});
        }
        return term;
    }

    TermId conjunction() {
        TermId term = denial();
        while (accept("&&")) {
            term = algebra_.make(Operation::both, {term, denial()});
        }
        return term;
    }

    TermId denial() {
        return accept("not") ? algebra_.call(Operation::negation, nested(&Parser::denial)) : comparison();
    }

    /// `a < x <= b` means what it does on paper.
    TermId comparison() {
        const Token& start = peek();
        TermId left = sum();
        if (!is_comparison(peek())) {
            return left;
        }
        if (start.is("!")) {
            fail(start, "it is not clear what '!' applies to; write !(a < b)");
        }
        const char direction = peek().text.front();
        std::optional<TermId> chain;
        while (is_comparison(peek())) {
            const Token& relation = tokens_[next_++];
            if (chain && (relation.text.front() != direction || (direction != '<' && direction != '>'))) {
                fail(relation, "only comparisons in one direction form a chain, as in a < x <= b; join these with &&");
            }
            const TermId right = sum();
            const TermId link = compare(relation.text, left, right);
            chain = chain ? algebra_.make(Operation::both, {*chain, link}) : link;
            left = right;
        }
        return *chain;
    }

    TermId compare(std::string_view relation, TermId left, TermId right) {
        if (relation == "==" || relation == "!=") {
            const TermId same = algebra_.make(Operation::equal, {left, right});
            return relation == "==" ? same : algebra_.call(Operation::negation, same);
        }
        if (relation.front() == '>') {
            std::swap(left, right);
        }
        return algebra_.make(relation.ends_with('=') ? Operation::less_equal : Operation::less, {left, right});
    }

    TermId sum() {
        TermId term = product();
        while (peek().is("+") || peek().is("-")) {
            const double sign = tokens_[next_++].is("+") ? 1 : -1;
            term = algebra_.sum(term, algebra_.scale(sign, product()));
        }
        return term;
    }

    TermId product() {
        TermId term = unary();
        while (peek().is("*") || peek().is("/")) {
            const Operation operation = tokens_[next_++].is("*") ? Operation::multiply : Operation::divide;
            term = algebra_.make(operation, {term, unary()});
        }
        return term;
    }

    TermId unary() {
        if (accept("-")) {
            return algebra_.scale(-1, nested(&Parser::unary));
        }
        if (accept("!")) {
            return algebra_.call(Operation::negation, nested(&Parser::unary));
        }
        return accept("+") ? nested(&Parser::unary) : power();
    }

    TermId power() {
        const TermId base = primary();
        if (peek().kind == Token::Kind::superscript) {
            return algebra_.power(base, tokens_[next_++].number);
        }
        return accept("^") ? algebra_.make(Operation::pow, {base, nested(&Parser::unary)}) : base;
    }

    TermId primary() {
        const Token& token = tokens_[next_++];
        if (token.kind == Token::Kind::number) {
            return graph_.constant(token.number);
        }
        if (token.kind == Token::Kind::name) {
            return named(token);
        }
        if (token.is("(")) {
            const TermId term = nested(&Parser::disjunction);
            close(token);
            return term;
        }
        if (token.is("||")) {
            fail(token, "a value is missing before this 'or'; an absolute value is abs(x)");
        }
        fail(token, token.kind == Token::Kind::end ? "the formula ends where a value should follow"
                                                   : fmt::format("a value is missing before '{}'", token.text));
    }

    void close(const Token& opening) {
        if (peek().kind == Token::Kind::end) {
            fail(opening, "this '(' is never closed");
        }
        if (!accept(")")) {
            refuse_after_value();
        }
    }

    TermId named(const Token& name) {
        const Function* function = find_function(name.text);
        if (function != nullptr && peek().is("(")) {
            return call(name, *function);
        }
        if (const auto value = find_value(name.text)) {
            return *value;
        }
        if (function != nullptr) {
            fail(name, fmt::format("'{0}' is a function, and its arguments go in brackets: {0}(...)", function->name));
        }
        if (!peek().is("(") && names_.is_field && names_.is_field(name.text, name.position)) {
            return graph_.variable(index_of_field({name.text}));
        }
        refuse_name(name);
    }

    /// The user's constants keep their letter case, since `e` and `E` are different things in a paper.
    std::optional<TermId> find_value(std::string_view name) {
        for (const auto& [constant, value] : names_.constants) {
            if (constant == name) {
                return graph_.constant(value);
            }
        }
        for (std::size_t index = 0; index < names_.variables.size(); ++index) {
            if (equal_ignoring_case(names_.variables[index], name)) {
                return graph_.variable(static_cast<int>(index));
            }
        }
        return equal_ignoring_case(name, "pi") ? std::optional(graph_.constant(std::numbers::pi)) : std::nullopt;
    }

    TermId call(const Token& name, const Function& function) {
        const Token& opening = tokens_[next_++];
        std::vector<TermId> arguments;
        std::optional<std::size_t> doubtful_comma;
        do {
            doubtful_comma = is_between_digits(next_ - 1) ? next_ - 1 : doubtful_comma;
            arguments.push_back(nested(&Parser::disjunction));
        } while (accept(","));
        close(opening);

        const Operation operation = function.operation;
        const std::size_t wanted = operand_count(operation);
        if (arguments.size() > wanted && doubtful_comma) {
            refuse_decimal_comma(tokens_[*doubtful_comma]);
        }
        const bool folds = operation == Operation::min || operation == Operation::max || operation == Operation::hypot;
        if (arguments.size() < wanted || (arguments.size() > wanted && !folds)) {
            fail(name, fmt::format("'{}' takes {}{}, not {}", function.name, folds ? "at least " : "",
                                   counted(wanted, "argument"), arguments.size()));
        }
        Operands operands{};
        std::copy_n(arguments.begin(), wanted, operands.begin());
        TermId term = algebra_.make(operation, operands);
        for (const TermId further : std::span(arguments).subspan(wanted)) {
            term = algebra_.make(operation, {term, further});
        }
        return term;
    }

    /// Whether this token is the comma of something like 0,5.
    bool is_between_digits(std::size_t index) const {
        if (!tokens_[index].is(",")) {
            return false;
        }
        const Token& before = tokens_[index - 1];
        const Token& after = tokens_[index + 1];
        return before.kind == Token::Kind::number && after.kind == Token::Kind::number &&
               after.position == before.position + before.text.size() + 1 &&
               before.text.find('.') == std::string_view::npos && after.text.find('.') == std::string_view::npos;
    }

    [[noreturn]] void refuse_decimal_comma(const Token& comma) const {
        fail(comma, "this looks like a decimal comma; write 0.5 with a point, or put a space after a comma that "
                    "separates arguments");
    }

    [[noreturn]] void refuse_after_value() const {
        const Token& token = peek();
        if (is_between_digits(next_)) {
            refuse_decimal_comma(token);
        }
        if (token.kind == Token::Kind::name || token.kind == Token::Kind::number || token.is("(")) {
            fail(token, fmt::format("an operator is missing before '{}'; a product needs '*', as in 2*x", token.text));
        }
        fail(token, token.is(")") ? "this ')' closes nothing" : fmt::format("unexpected '{}'", token.text));
    }

    [[noreturn]] void refuse_name(const Token& name) const {
        std::vector<std::string> function_names;
        for (const Function& function : functions()) {
            function_names.emplace_back(function.name);
        }
        if (peek().is("(")) {
            fail(name, fmt::format("unknown function '{}'; {}", name.text, suggest(name.text, function_names)));
        }
        if (name.text == "e") {
            fail(name, "unknown name 'e'; the exponential is exp(x)");
        }
        std::vector<std::string> valid = names_.variables;
        valid.emplace_back("pi");
        for (const auto& constant : names_.constants) {
            valid.push_back(constant.first);
        }
        fail(name, fmt::format("unknown name '{}'; {}", name.text, suggest(name.text, valid)));
    }

    const Source& source_;
    const FormulaNames& names_;
    std::vector<Token> tokens_;
    std::size_t next_ = 0;
    int depth_ = 0;
    Graph graph_;
    Algebra algebra_{graph_, Algebra::Cancel::total_terms};
};

} // namespace

Terms parse(const Source& source, const FormulaNames& names) {
    if (source.text.size() > Formula::longest_text) {
        const Source beginning{source.text.substr(0, Formula::longest_text), source.origin};
        beginning.fail(0, fmt::format("the formula is longer than {} bytes", Formula::longest_text));
    }
    return Parser(source, names).formula();
}

} // namespace polyvem::expression
