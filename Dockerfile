# For amd64 and arm64: npm picks the Deno binary of the platform that is being built for.
FROM node:22-bookworm-slim AS build
ARG SKERRY_COMMIT=""
WORKDIR /source
COPY . .
RUN scripts/install.sh /opt/skerry

# The library that asks the host's Avahi for .local names. Installing its package would bring a second Avahi, and D-Bus.
FROM debian:bookworm-slim AS mdns
WORKDIR /tmp
RUN apt-get update && apt-get download libnss-mdns && dpkg --extract libnss-mdns_*.deb package \
  && cp "$(find package -name libnss_mdns4.so.2)" /

# Deno is all that runs, so the image has no Node.
FROM debian:bookworm-slim
LABEL skerry.image=1
# D-Bus accepts only a user id that the host has too, and 1000 is its first user's.
RUN useradd --uid 1000 --user-group --groups dialout --no-create-home skerry \
  && install -d -o skerry -g skerry /data /config
RUN apt-get update && apt-get install -y --no-install-recommends can-utils && rm -rf /var/lib/apt/lists/*
COPY --from=mdns /libnss_mdns4.so.2 /usr/lib/
# With mdns.allow, it does not first ask a DNS server about .local, which a site without a link would wait for.
RUN sed -i 's/^hosts:.*/hosts: files mdns4 dns/' /etc/nsswitch.conf && printf '.local\n.local.\n' >/etc/mdns.allow
COPY --from=build /opt/skerry /opt/skerry
COPY scripts/smoke.sh /usr/local/bin/skerry-smoke
ENV PATH=/opt/skerry/bin:$PATH SKERRY_DATA=/data DENO_DIR=/tmp/deno
USER skerry
WORKDIR /config
VOLUME /data
EXPOSE 8086
HEALTHCHECK --interval=30s --timeout=20s --start-period=3m CMD ["skerry", "health"]
ENTRYPOINT ["skerry"]
CMD ["serve"]
