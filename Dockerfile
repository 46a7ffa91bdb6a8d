FROM node:24-bookworm-slim AS node

FROM maven:3.9-eclipse-temurin-17 AS build
COPY --from=node /usr/local /usr/local
WORKDIR /source
COPY . .
RUN mvn --batch-mode --no-transfer-progress -Dquick -DskipTests -pl server -am package

FROM eclipse-temurin:17-jre-noble
# curl is for health checks, and tini reaps the processes that Node actions leave behind.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends curl libatomic1 tini \
  && rm -rf /var/lib/apt/lists/* \
  && useradd --uid 10001 --user-group --home-dir /data hull \
  && install --directory --owner hull --group hull /data /files
COPY --from=node /usr/local /usr/local
COPY --from=build /source/server/target/lib /opt/hull/lib
COPY --from=build /source/server/target/hull.jar /source/server/src/archive/hull /opt/hull/
RUN ln -s /opt/hull/hull /usr/local/bin/hull
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 3210 3211
HEALTHCHECK --start-period=30s CMD ["curl", "--fail", "--silent", "http://127.0.0.1:3210/readyz"]
ENTRYPOINT ["tini", "--", "hull"]
CMD ["serve", "--data", "/data", "--host", "0.0.0.0"]
