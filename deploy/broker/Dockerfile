# The broker of a lab on one host: nats-server, with the settings in nats.conf.
ARG NATS_IMAGE=nats:2.12-alpine
FROM ${NATS_IMAGE}
COPY nats.conf start.sh fit-settings.sh /given/
ENTRYPOINT ["sh", "/given/start.sh"]
CMD []
