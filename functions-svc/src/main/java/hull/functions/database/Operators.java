package hull.functions.database;

import hull.core.failure.Failure;
import hull.core.value.Document;
import hull.core.value.Obj;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A query's filters and limits, in order, with what each limit has left. */
final class Operators {
  private static final class Step {
    final @Nullable Expression filter;
    long remaining;

    Step(@Nullable Expression filter, long remaining) {
      this.filter = filter;
      this.remaining = remaining;
    }
  }

  private final List<Step> steps = new ArrayList<>();
  private boolean filtered;

  Operators(List<Obj> json, int maxCount) {
    if (json.size() > maxCount) {
      throw Failure.badRequest(
          "TooManyQueryOperators",
          "Can't construct query with more than " + maxCount + " operators");
    }
    for (Obj operator : json) {
      if (operator.has("filter")) {
        filtered = true;
        steps.add(new Step(Expression.parse(operator.object("filter")), Long.MAX_VALUE));
      } else {
        steps.add(new Step(null, (long) operator.number("limit")));
      }
    }
  }

  boolean isFiltered() {
    return filtered;
  }

  /** How many more rows can come out at most. */
  long remaining() {
    long remaining = Long.MAX_VALUE;
    for (Step step : steps) {
      remaining = Math.min(remaining, step.remaining);
    }
    return remaining;
  }

  /** Whether the row comes out. The document is parsed only if a filter needs it. */
  boolean admit(Document document) {
    Obj value = filtered ? document.value() : Obj.EMPTY;
    for (Step step : steps) {
      if (step.filter != null && !step.filter.holdsFor(value)) {
        return false;
      }
      step.remaining--;
    }
    return true;
  }
}
