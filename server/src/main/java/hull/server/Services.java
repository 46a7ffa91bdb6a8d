package hull.server;

import hull.core.config.Feature;
import hull.core.service.ServiceContext;
import hull.files.FilesVerticle;
import hull.functions.FunctionsVerticle;
import hull.gateway.Addresses;
import hull.gateway.GatewayVerticle;
import hull.scheduler.SchedulerVerticle;
import hull.storage.StorageVerticle;
import hull.storage.search.SearchVerticle;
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
    if (Feature.FILES.isEnabled(context.settings())) {
      services.add(new FilesVerticle(context));
    }
    if (Feature.SEARCH.isEnabled(context.settings())) {
      services.add(new SearchVerticle(context));
    }
    services.add(new FunctionsVerticle(context));
    if (Feature.SCHEDULER.isEnabled(context.settings())) {
      services.add(new SchedulerVerticle(context));
    }
    services.add(new GatewayVerticle(context, addresses));
    return services;
  }
}
