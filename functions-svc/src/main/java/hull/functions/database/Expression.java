package hull.functions.database;

import hull.core.failure.Failure;
import hull.core.value.Obj;
import hull.core.value.Value;
import hull.core.value.ValueOrder;
import hull.core.value.Values;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.function.IntPredicate;
import java.util.function.LongBinaryOperator;

/** An expression of {@code .filter(q => ...)}, compiled from its JSON form. */
interface Expression {
  Value evaluate(Obj document);

  default boolean holdsFor(Obj document) {
    Value result = evaluate(document);
    if (result instanceof Value.Bool flag) {
      return flag.value();
    }
    throw invalid("Cannot use value " + Values.describe(result) + " as a Boolean");
  }

  static Expression parse(Obj json) {
    String operator = json.fields().size() == 1 ? json.fields().firstKey() : "";
    return switch (operator) {
      case "$literal" -> {
        Value literal = json.get(operator);
        yield document -> literal;
      }
      case "$field" -> {
        String path = json.string(operator);
        yield document -> document.at(path);
      }
      case "$not" -> {
        Expression operand = parse(json.object(operator));
        yield document -> new Value.Bool(!operand.holdsFor(document));
      }
      case "$neg" -> {
        Expression operand = parse(json.object(operator));
        yield document -> negate(operand.evaluate(document));
      }
      case "$and" -> firstThatIs(false, operands(json));
      case "$or" -> firstThatIs(true, operands(json));
      case "$eq" -> comparison(json, order -> order == 0);
      case "$neq" -> comparison(json, order -> order != 0);
      case "$lt" -> comparison(json, order -> order < 0);
      case "$lte" -> comparison(json, order -> order <= 0);
      case "$gt" -> comparison(json, order -> order > 0);
      case "$gte" -> comparison(json, order -> order >= 0);
      case "$add" -> arithmetic(json, "add", Math::addExact, (a, b) -> a + b);
      case "$sub" -> arithmetic(json, "subtract", Math::subtractExact, (a, b) -> a - b);
      case "$mul" -> arithmetic(json, "multiply", Math::multiplyExact, (a, b) -> a * b);
      case "$div" ->
          arithmetic(
              json, "divide", (a, b) -> b == -1 ? Math.negateExact(a) : a / b, (a, b) -> a / b);
      case "$mod" -> arithmetic(json, "mod", (a, b) -> a % b, (a, b) -> a % b);
      default -> throw invalid("Not a filter expression: " + Values.describe(json));
    };
  }

  private static List<Expression> operands(Obj json) {
    return json.objects(json.fields().firstKey()).stream().map(Expression::parse).toList();
  }

  private static List<Expression> twoOperands(Obj json) {
    List<Expression> operands = operands(json);
    if (operands.size() != 2) {
      throw invalid(json.fields().firstKey() + " takes two operands");
    }
    return operands;
  }

  private static Expression firstThatIs(boolean decisive, List<Expression> operands) {
    return document -> {
      for (Expression operand : operands) {
        if (operand.holdsFor(document) == decisive) {
          return new Value.Bool(decisive);
        }
      }
      return new Value.Bool(!decisive);
    };
  }

  private static Expression comparison(Obj json, IntPredicate accepts) {
    List<Expression> sides = twoOperands(json);
    return document -> {
      int order =
          ValueOrder.compare(sides.get(0).evaluate(document), sides.get(1).evaluate(document));
      return new Value.Bool(accepts.test(order));
    };
  }

  private static Expression arithmetic(
      Obj json, String verb, LongBinaryOperator onIntegers, DoubleBinaryOperator onFloats) {
    List<Expression> sides = twoOperands(json);
    return document -> {
      Value left = sides.get(0).evaluate(document);
      Value right = sides.get(1).evaluate(document);
      if (left instanceof Value.Float64 a && right instanceof Value.Float64 b) {
        return new Value.Float64(onFloats.applyAsDouble(a.value(), b.value()));
      }
      String cause = "both must be int64s, or both float64s";
      if (left instanceof Value.Int64 a && right instanceof Value.Int64 b) {
        try {
          return new Value.Int64(onIntegers.applyAsLong(a.value(), b.value()));
        } catch (ArithmeticException undefined) {
          cause = b.value() == 0 ? "division by zero" : "the result is out of range for an int64";
        }
      }
      throw invalid(
          "Cannot %s %s and %s: %s"
              .formatted(verb, Values.describe(left), Values.describe(right), cause));
    };
  }

  private static Value negate(Value operand) {
    if (operand instanceof Value.Float64 number) {
      return new Value.Float64(-number.value());
    } else if (operand instanceof Value.Int64 integer && integer.value() != Long.MIN_VALUE) {
      return new Value.Int64(-integer.value());
    }
    throw invalid("Cannot negate " + Values.describe(operand));
  }

  private static Failure invalid(String message) {
    return Failure.badRequest("EvalError", message);
  }
}
