# Kafka and PostgreSQL for development. After `docker compose up --wait`:
#   export KAFKA_BROKERS=127.0.0.1:9092
#   export DATABASE_URL=postgres://postgres:onceward@127.0.0.1:5432/postgres
# Written from the images' documentation. It has not been run.
name: onceward

services:
  kafka:
    image: apache/kafka:4.3.1
    ports:
      - 127.0.0.1:9092:9092
    # Once any property is given, the image drops its default configuration.
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      # The host connects to 127.0.0.1:9092, and other containers to kafka:19092.
      KAFKA_LISTENERS: HOST://:9092,CONTAINERS://:19092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,CONTAINERS://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTAINERS:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "127.0.0.1:9092", --list]
      interval: 10s
      timeout: 20s
      retries: 10

  postgres:
    image: postgres:18
    ports:
      - 127.0.0.1:5432:5432
    environment:
      POSTGRES_PASSWORD: onceward
    volumes:
      # From version 18, the image's volume is this folder, and not its subfolder `data`.
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP, since the server that initialises the data listens only on a Unix socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postgres]
      interval: 2s
      retries: 30

volumes:
  kafka:
  postgres:
