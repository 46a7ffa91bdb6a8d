package hull.storage.search;

import hull.core.value.Value;
import java.util.Arrays;
import org.apache.lucene.util.VectorUtil;

/** Vectors are kept at length one, so that a dot product is their cosine. */
final class Vectors {
  private Vectors() {}

  static boolean isVector(Value value, int dimensions) {
    return value instanceof Value.Arr array
        && array.items().size() == dimensions
        && array.items().stream()
            .allMatch(
                item -> item instanceof Value.Float64 number && Double.isFinite(number.value()));
  }

  /** Of a value that {@link #isVector}. All zeros stay so, and score 0 against everything. */
  static float[] unit(Value vector) {
    double[] components =
        ((Value.Arr) vector)
            .items().stream().mapToDouble(item -> ((Value.Float64) item).value()).toArray();
    // Scaled first, so that no square overflows or vanishes.
    double largest = Arrays.stream(components).map(Math::abs).max().orElse(0);
    float[] unit = new float[components.length];
    if (largest > 0) {
      double squares = 0;
      for (double component : components) {
        squares += (component / largest) * (component / largest);
      }
      double length = Math.sqrt(squares);
      for (int i = 0; i < unit.length; i++) {
        unit[i] = (float) (components[i] / largest / length);
      }
    }
    return unit;
  }

  static double cosine(float[] unit, float[] otherUnit) {
    // Adding zero turns -0 into 0, which would otherwise sort apart.
    return Math.max(-1, Math.min(1, VectorUtil.dotProduct(unit, otherUnit))) + 0.0;
  }
}
