# The broker of a lab on one host: nats-server, with the settings in nats.conf.
ARG NATS_IMAGE=nats:2.12-alpine
FROM ${NATS_IMAGE}
COPY nats.conf start.sh fit-settings.sh /given/
ENTRYPOINT ["sh", "/given/start.sh"]
CMD []
HEALTHCHECK --interval=5s --timeout=5s --retries=12 \
  CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8222/healthz?js-enabled-only=true"]
