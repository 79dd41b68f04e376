// SPDX-License-Identifier: MIT
pragma solidity 0.8.37;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {Credits} from "./Credits.sol";
import {HostRegistry} from "./HostRegistry.sol";
import {Pricing} from "./Pricing.sol";
import {Signatures} from "./Signatures.sol";
import {Record, Revision, SignedRevision, State, Terms} from "./Types.sol";

/// @title Records
/// @notice The stored storage contracts, how a revision enters one, and how one is paid out.
/// @dev Each open record holds deposit + collateral + challengeFee. Payouts rest on one invariant:
/// contractFee + storagePaid + bandwidthPaid <= deposit, and collateralAtRisk <= collateral.
abstract contract Records is Credits, Signatures {
    /// @notice The market's host registry.
    HostRegistry public immutable REGISTRY;

    /// @notice The highest contract id. Ids start at 1 and never repeat.
    uint48 public contractCount;
    uint48 internal _termsCount;

    mapping(uint64 id => Record) internal _records;
    mapping(uint48 id => Terms) internal _terms;

    /// @notice A higher revision is now on chain.
    /// @param id The contract.
    /// @param number The revision's number.
    /// @param root The contract's Merkle root.
    /// @param sectors How many sectors.
    event RevisionPosted(uint64 indexed id, uint64 number, bytes32 root, uint32 sectors);
    /// @notice A contract ended in `state`. Its deposit and collateral are split into the last four amounts.
    /// @param id The contract.
    /// @param state Completed, Invalidated or Cancelled.
    /// @param hostEarned Credited to the host, from the deposit.
    /// @param collateralReturned Credited to the host.
    /// @param renterRefund Credited to the renter.
    /// @param burned Lost to everyone.
    event ContractSettled(
        uint64 indexed id,
        State state,
        uint256 hostEarned,
        uint256 collateralReturned,
        uint256 renterRefund,
        uint256 burned
    );

    /// @notice The call is not open to a contract in this state.
    error WrongState(uint64 id, State state);
    /// @notice Only the contract's host may do this.
    error NotHost(uint64 id);
    /// @notice Only the contract's renter, or for a challenge its auditor, may do this.
    error NotRenter(uint64 id);
    /// @notice The call is open from `opens` on.
    error TooEarly(uint256 opens);
    /// @notice The call was open until `closed`.
    error TooLate(uint256 closed);
    /// @notice The chain holds revision `posted`, and this one is not above it.
    error StaleRevision(uint64 posted);
    /// @notice The revision pays, risks or stores more than the contract holds.
    error RevisionOutOfBounds();
    /// @notice The final draw has fixed the revision.
    error FinalDrawMade(uint64 id);

    /// @notice Fixes the registry.
    /// @param registry The market's host registry.
    constructor(HostRegistry registry) {
        REGISTRY = registry;
    }

    /// @notice A contract and its terms. An unknown id has the state None.
    /// @param id The contract.
    /// @return record The contract.
    /// @return terms Its terms.
    function getContract(uint64 id) external view returns (Record memory record, Terms memory terms) {
        record = _records[id];
        terms = _terms[record.termsId];
    }

    /// @notice The terms stored under `termsId`.
    /// @param termsId The id that `addTerms` gave the terms.
    /// @return The terms; all zero for an unknown id.
    function getTerms(uint48 termsId) external view returns (Terms memory) {
        return _terms[termsId];
    }

    /// @dev Makes `signed` the revision on chain, unless it is that already.
    function _post(Record storage record, SignedRevision calldata signed) internal {
        Revision calldata revision = signed.revision;
        if (revision.number == record.number) return;
        _checkRevision(record, revision);
        bytes32 digest = _revisionDigest(revision);
        _requireSigned(_terms[record.termsId].signer, digest, signed.renterSignature);
        _requireSigned(record.host, digest, signed.hostSignature);
        record.number = revision.number;
        record.sectors = revision.sectors;
        record.capacity = revision.capacity;
        record.root = revision.root;
        record.storagePaid = revision.storagePaid;
        record.bandwidthPaid = revision.bandwidthPaid;
        record.collateralAtRisk = revision.collateralAtRisk;
        emit RevisionPosted(revision.contractId, revision.number, revision.root, revision.sectors);
    }

    /// @dev Ends a contract in the host's favour. The caller credits or reuses both shares.
    function _complete(
        uint64 id,
        uint256 capacity,
        uint256 storagePaid,
        uint256 bandwidthPaid
    ) internal returns (uint256 hostShare, uint256 renterShare) {
        Record storage record = _records[id];
        uint256 earned = _terms[record.termsId].contractFee + storagePaid + bandwidthPaid;
        earned -= _unservedRent(record, capacity, storagePaid, block.timestamp);
        hostShare = earned + record.collateral;
        renterShare = record.deposit - earned;
        record.state = State.Completed;
        emit ContractSettled(id, State.Completed, earned, record.collateral, renterShare, 0);
        // Below the deposit, so within 80 bits.
        REGISTRY.recordCompleted(record.host, uint96(earned));
    }

    function _completeAndCredit(uint64 id, uint256 capacity, uint256 storagePaid, uint256 bandwidthPaid) internal {
        (uint256 hostShare, uint256 renterShare) = _complete(id, capacity, storagePaid, bandwidthPaid);
        Record storage record = _records[id];
        _credit(record.host, hostShare);
        _credit(_terms[record.termsId].renter, renterShare);
    }

    /// @dev Ends a contract against its host. The renter gets back only what it was not served,
    /// counted from `failedAt`, and the host's loss is burned, so nobody gains from the failure.
    function _invalidate(uint64 id, uint256 failedAt) internal {
        Record storage record = _records[id];
        Terms storage terms = _terms[record.termsId];
        uint256 earned = uint256(terms.contractFee) + record.storagePaid + record.bandwidthPaid;
        earned -= _unservedRent(record, record.capacity, record.storagePaid, failedAt);
        uint256 refund = record.deposit - earned;
        uint256 returned = record.collateral - record.collateralAtRisk;
        uint256 burned = earned + record.collateralAtRisk;
        record.state = State.Invalidated;
        totalBurned += burned;
        emit ContractSettled(id, State.Invalidated, 0, returned, refund, burned);
        _credit(record.host, returned);
        _credit(terms.renter, refund);
        REGISTRY.recordInvalidated(record.host, uint96(earned));
    }

    function _inState(uint64 id, State state) internal view returns (Record storage record) {
        record = _records[id];
        if (record.state != state) revert WrongState(id, record.state);
    }

    /// @dev An Active contract whose revision may still change.
    function _revisable(uint64 id) internal view returns (Record storage record) {
        record = _inState(id, State.Active);
        if (record.drawBlock != 0) revert FinalDrawMade(id);
        _requireUntil(_finalDeadline(record));
    }

    function _checkRevision(Record storage record, Revision calldata revision) internal view {
        if (revision.number < record.number) revert StaleRevision(record.number);
        uint256 paid = uint256(_terms[record.termsId].contractFee) + revision.storagePaid + revision.bandwidthPaid;
        if (
            paid > record.deposit ||
            revision.collateralAtRisk > record.collateral ||
            revision.sectors > revision.capacity ||
            revision.capacity > record.size
        ) revert RevisionOutOfBounds();
    }

    function _finalDeadline(Record storage record) internal view returns (uint256) {
        return uint256(record.end) + _terms[record.termsId].proofWindow;
    }

    function _requireUntil(uint256 deadline) internal view {
        if (block.timestamp > deadline) revert TooLate(deadline);
    }

    function _requireFrom(uint256 opens) internal view {
        if (block.timestamp < opens) revert TooEarly(opens);
    }

    /// @dev All paid capacity is paid until the end, whenever it was bought.
    function _unservedRent(
        Record storage record,
        uint256 capacity,
        uint256 storagePaid,
        uint256 from
    ) private view returns (uint256) {
        if (from >= record.end) return 0;
        return Math.min(storagePaid, Pricing.costRoundedDown(record.storagePrice, capacity, record.end - from));
    }
}
