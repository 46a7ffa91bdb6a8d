package hull.server;

import hull.core.service.ServiceContext;
import hull.functions.FunctionsVerticle;
import hull.gateway.Addresses;
import hull.gateway.GatewayVerticle;
import hull.storage.StorageVerticle;
import io.vertx.core.Deployable;
import java.util.ArrayList;
import java.util.List;

/** Which services a process runs. */
final class Services {
  private Services() {}

  /** Each starts after those before it, and stops before them. */
  static List<Deployable> inStartOrder(ServiceContext context, Addresses addresses) {
    List<Deployable> services = new ArrayList<>();
    services.add(new StorageVerticle(context));
    services.add(new FunctionsVerticle(context));
    services.add(new GatewayVerticle(context, addresses));
    return services;
  }
}
